# conda provides Python alone; every other version comes from the lock.
name: gapso
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - -r requirements.lock
      - -e .
