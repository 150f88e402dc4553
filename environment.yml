name: mjls-lab
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - numpy>=2.0
  - scipy>=1.17,<1.19
  - threadpoolctl>=3.5
  - psutil>=6
  - h5py>=3.11
  - openpyxl>=3.1,<3.2
  - param>=2.3,<2.6
  - panel>=1.9,<1.12
  - panel-material-ui>=0.16.7,<0.18
  - holoviews>=1.23.1,<1.24
  - bokeh>=3.8,<3.11
  - contourpy>=1.2
  - matplotlib>=3.9
  - jinja2>=3.1
  - tornado>=6.4
  - pyviz_comms>=3
  - jupyterlab>=4.2
  - pip
  - pip:
      - -e .
