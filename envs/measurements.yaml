# Written by `make pins` from needs.toml. Edit that file, not this one.
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
  - pip
  - pip:
      - certifi==2026.10.19.post1
      - ducc0==0.42.0
      - h5py==3.16.0
      - numpy==2.4.6
      - pandas==3.1.2
      - pyarrow==26.0.1
      - pyfftw==0.15.1
      - pyproj==3.7.2
      - python-dateutil==4.0.0
      - scipy==1.17.1
      - tzdata==2026.6
