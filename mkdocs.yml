site_name: corrofleet
site_description: Simulate fleet corrosion and compare maintenance policies for availability and cost
site_dir: site
strict: true
# The built manual opens from a folder, with no server and no network.
use_directory_urls: false
hooks: [docs/hooks/scenario_keys.py]
exclude_docs: /hooks/

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.footer, navigation.sections]
  palette:
    - media: "(prefers-color-scheme: light)"
      scheme: default
    - media: "(prefers-color-scheme: dark)"
      scheme: slate

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}

# Material's offline plugin is left out, since it fetches a script. So search works only when the manual is served.
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [sim]
          options:
            docstring_style: numpy
            docstring_section_style: list
            filters: ["!^_"]
            heading_level: 3
            inherited_members: true
            merge_init_into_class: true
            show_bases: false
            show_root_heading: true
            show_source: false
            separate_signature: true

nav:
  - Start here: index.md
  - Tutorials:
      - tutorial/first-decision.md
      - tutorial/commands.md
      - tutorial/surveys.md
  - Guides:
      - guides/page.md
      - guides/spreadsheets.md
      - guides/fitting.md
      - guides/test-results.md
      - guides/scenario.md
      - guides/environments.md
      - guides/records.md
      - guides/backtest.md
      - guides/policies.md
      - guides/programme.md
      - guides/requirements.md
      - guides/results.md
      - guides/optimize.md
      - guides/what-if.md
      - guides/intervals.md
      - guides/long-work.md
      - guides/python.md
      - guides/upgrading.md
  - Background:
      - background/concepts.md
      - background/rules.md
      - background/programme.md
      - background/models.md
      - background/formulas.md
      - background/methods.md
      - background/validation.md
      - background/performance.md
  - Reference:
      - reference/commands.md
      - reference/scenario.md
      - reference/tables.md
      - reference/results.md
      - reference/python.md
      - reference/glossary.md
  - development.md
