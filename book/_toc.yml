# `gapso book` executes notebooks/NAME.ipynb for each chapters/NAME, in this order.
format: jb-book
root: index
parts:
  - caption: The study
    chapters:
      - file: chapters/01_introduction
      - file: chapters/02_problem
      - file: chapters/03_pso
      - file: chapters/04_algorithm
      - file: chapters/05_results
      - file: chapters/06_conclusions
      - file: chapters/explorer
  - caption: Appendices
    chapters:
      - file: chapters/A_ablations
      - file: chapters/B_audit
      - file: chapters/C_memetic
      - file: chapters/D_own_problem
      - file: chapters/E_tuning
      - file: chapters/F_own_experiment
      - file: chapters/G_from_nothing
      - file: chapters/H_assignments
      - file: chapters/I_rivals
  - caption: Reference
    chapters:
      - file: glossary
      - file: article-map
      - file: chapters/provenance
      - file: references
  - caption: Manual
    chapters:
      - file: manual/install
      - file: manual/commands
      - file: manual/audit
      - file: manual/notebooks
      - file: manual/methods
      - file: manual/teaching
      - file: manual/formats
      - file: manual/runs
      - file: manual/api
      - file: manual/code
