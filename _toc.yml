format: jb-book
root: book/index
parts:
  - caption: Primer
    chapters:
      - file: book/primer/1-sir
      - file: book/primer/2-threshold
      - file: book/primer/3-case-data
      - file: book/primer/4-least-squares
      - file: book/primer/verdicts
      - file: book/primer/notation
      - file: book/primer/glossary
  - caption: The five papers
    chapters:
      - file: book/logistic/index
        sections:
          - glob: book/logistic/[0-9]*
      - file: book/entropy/index
        sections:
          - glob: book/entropy/[0-9]*
      - file: book/discrete/index
        sections:
          - glob: book/discrete/[0-9]*
      - file: book/adaptive/index
        sections:
          - glob: book/adaptive/[0-9]*
      - file: book/delay/index
        sections:
          - glob: book/delay/[0-9]*
  - caption: The field today
    chapters:
      - file: book/today/index
        sections:
          - glob: book/today/[0-9]*
  - caption: Beyond the papers
    chapters:
      - file: book/beyond/uncertainty
      - file: book/beyond/forecasts
      - file: book/beyond/contest
      - file: book/beyond/your-outbreak
  - caption: Teaching
    chapters:
      - file: book/teaching/course
      - file: book/teaching/lab
      - file: book/teaching/projects
  - caption: Reference
    chapters:
      - file: book/reference/scoreboard
      - file: book/reference/errata
      - file: book/reference/data
      - file: book/reference/reading-files
      - file: book/reference/doubts
      - file: book/reference/api/index
        sections:
          - glob: book/reference/api/*
      - file: book/reference/benchmarks
      - file: book/reference/build
      - file: book/reference/bibliography
