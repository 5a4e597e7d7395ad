# Written by `make pins` from needs.toml. Edit that file, not this one.
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
  - pip
  - pip:
      - certifi==2026.10.19.post1
      - cmcrameri==2.0.2
      - contourpy==1.3.3
      - cycler==0.12.1
      - ducc0==0.42.0
      - fonttools==4.69.1
      - h5py==3.16.0
      - jinja2==3.1.6
      - kiwisolver==1.5.1
      - markupsafe==3.0.4
      - matplotlib==3.11.2
      - numpy==2.4.6
      - packaging==25.0
      - pandas==3.1.2
      - pillow==13.0.0
      - pyarrow==26.0.1
      - pyfftw==0.15.1
      - pyparsing==3.3.4
      - pyproj==3.7.2
      - python-dateutil==4.0.0
      - scipy==1.17.1
      - tzdata==2026.6
