title: Five SIR papers, re-derived
author: the epimodels compendium developers
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [.venv, _build, .*, "**/.ipynb_checkpoints", tests, benchmarks, dist, lab, book/teaching/slides]

execute:
  # booktools/extension.py runs every notebook, side by side, at the start of each build.
  execute_notebooks: "off"
  stderr_output: error

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath]

# booktools/pdf arranges the printed book.
latex:
  latex_engine: xelatex
  use_jupyterbook_latex: false
  latex_documents:
    targetname: book.tex

bibtex_bibfiles: [book/reference/references.bib]

# Set the address of the public repository here to switch on the Binder and Colab buttons
# (booktools/launch.py). Colab needs GitHub, and opens the copy of _build/html/_sources
# that the workflow pushes to the branch `notebooks`.
repository:
  url: ""
  branch: main

html:
  # With the address of the published book, downloaded notebooks link to its pages.
  baseurl: ""
  extra_footer: Text and figures CC BY 4.0, code MIT.

sphinx:
  recursive_update: true
  local_extensions:
    booktools.extension: .
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.githubpages
    - sphinx.ext.napoleon
    - sphinx.ext.viewcode
    - sphinx-mathjax-offline
    - sphinx_exercise
  config:
    autodoc_member_order: bysource
    autodoc_typehints: none
    bibtex_reference_style: author_year
    bibtex_default_style: plain
    default_role: code
    today_fmt: "%d %B %Y"
    html_theme_options:
      navbar_persistent: []  # or a second search box gets a bar of its own
    html_context:
      default_mode: auto
    html_static_path: [book/_static]
    html_css_files: [book.css]
    html_js_files: [book.js]
    myst_heading_anchors: 3
    napoleon_use_ivar: true
    napoleon_use_rtype: false
    nb_merge_streams: true
    nb_mime_priority_overrides: [[latex, text/html, 25]]  # after pictures, before plain text
