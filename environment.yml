# The dependencies of pyproject.toml, for conda. A test keeps the two the same.
name: maxmetro
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - pip
  - docutils>=0.21
  - ipykernel>=6.29
  - ipython>=8.20
  - ipywidgets>=8.1
  - jinja2>=3.1
  - joblib>=1.4
  - jupyter_client>=8.6
  - jupyterlab>=4.2
  - matplotlib>=3.10
  - myst-nb>=1.4
  - nbclient>=0.10
  - nbformat>=5.10
  - numba>=0.60
  - numpy>=2.0
  - openpyxl>=3.1
  - pandas>=2.2
  - papermill>=2.6
  - pillow>=10.0
  - pyyaml>=6.0
  - scipy>=1.13
  - sphinx>=9.0
  - sphinx-book-theme>=1.4
  - sphinx-copybutton>=0.5
  - sympy>=1.13
  - tqdm>=4.66
  - typer>=0.19
  - xlrd>=2.0
  # For the tests
  - beautifulsoup4>=4.12
  - hatchling>=1.27
  - hypothesis>=6.170
  - mypy>=1.10
  - nbval>=0.11
  - pytest>=8.2
  - pytest-xdist>=3.6
  - ruff>=0.6
  - xlwt>=1.3
  # Not on conda-forge
  - pip:
      - sphinx-mathjax-offline>=0.0.2
