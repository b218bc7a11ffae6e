# For conda or mamba, from the project's root: conda env create -f environment.yml
# Run capdyn inside it. Jobs share that environment, and Snakemake's --sdm conda is not offered.
name: capdyn
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - --prefer-binary
      - --constraint constraints.txt
      - --editable .[cluster]
