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
  - pandas ==3.1.2
  - pillow ==13.0.0
  - pydantic ==2.14.4
  - pyogrio ==0.13.0
  - pyproj ==3.7.2
  - pystac ==1.16.1
  - pystac-client ==0.9.1
  - pyyaml ==6.0.5
  - rasterio ==1.4.4
  - requests ==2.34.2
  - scikit-image ==0.26.0
  - scikit-learn ==1.9.1
  - scipy ==1.17.1
  - shapely ==2.2.0
  - urllib3 ==2.8.1
