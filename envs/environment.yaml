# What the jobs need under `--sdm conda`. dwpt itself comes from beside the Snakefile.
channels:
  - conda-forge
dependencies:
  - python >=3.11
  - beautifulsoup4 >=4.13
  - clarabel >=0.11
  - cvxpy-base >=1.9.2
  - filelock >=3.16
  - h5py >=3.12
  - matplotlib-base >=3.10.7
  - numba >=0.61
  - numpy >=2.0
  - platformdirs >=4
  - pydantic >=2.9
  - pyyaml >=6
  - scipy >=1.15
