name: mjls-lab
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - numpy>=2.0
  - scipy>=1.17
  - threadpoolctl>=3.5
  - h5py>=3.11
  - openpyxl>=3.1
  - param>=2.3
  - panel>=1.9
  - panel-material-ui>=0.16.7
  - holoviews>=1.23.1
  - bokeh>=3.8
  - contourpy>=1.2
  - jupyterlab>=4.2
  - pip
  - pip:
      - -e .
