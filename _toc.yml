format: jb-book
root: index
parts:
  - caption: The paper
    chapters:
      - file: chapters/introduction
      - file: chapters/model
      - file: chapters/data
      - file: chapters/step-size
      - file: chapters/number-difference
      - file: chapters/order-signs
      - file: chapters/statistical-model
      - file: chapters/conclusion
      - file: chapters/by-hand
  - caption: Beyond the paper
    chapters:
      - file: chapters/gallery
      - file: chapters/wide-steps
      - file: chapters/impact
      - file: chapters/controls
      - file: chapters/across-stocks
      - file: chapters/choices
      - file: chapters/audit
  - caption: Your own data
    chapters:
      - file: chapters/your-data
      - file: docs/sources
      - file: docs/formats
      - file: docs/tables
      - file: docs/vendors
      - file: docs/checks
      - file: docs/store
      - file: docs/performance
      - file: chapters/api
  - caption: Appendix
    chapters:
      - file: chapters/glossary
      - file: chapters/notation
      - file: chapters/references
      - file: chapters/colophon
