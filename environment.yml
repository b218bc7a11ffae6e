# For conda or mamba, from the project's root: conda env create -f environment.yml
name: capdyn
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - --constraint constraints.txt
      - --editable .[cluster]
