# Made from pins.txt by `make generated`.
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python ==3.11.7
  - affine ==3.0.1
  - defusedxml ==0.7.1
  - llvmlite ==0.50.0
  - numba ==0.68.1
  - numpy ==2.4.6
  - openpyxl ==3.1.5
  - rasterio ==1.4.4
  - requests ==2.34.2
  - scipy ==1.17.1
  - urllib3 ==2.8.1
  - pip
  - pip:
      - s2cloudless==1.7.3
