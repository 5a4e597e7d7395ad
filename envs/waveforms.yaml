# Written by `make pins` from needs.toml. Edit that file, not this one.
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
  - pip
  - pip:
      - certifi==2026.10.19.post1
      - cffi==2.1.1
      - ducc0==0.42.0
      - h5py==3.16.0
      - numpy==2.4.6
      - orjson==3.13.0
      - pycparser==3.12
      - pyfftw==0.15.1
      - pymseed==1.0.1
      - pyproj==3.7.2
      - scipy==1.17.1
