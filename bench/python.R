# Peers from PyPI, installed into build/venv on first use.

python <- "build/venv/bin/python"

# R's library path would give a Python that is not the system's the system's libpython.
Sys.unsetenv("LD_LIBRARY_PATH")
Sys.setenv(OMP_NUM_THREADS = 1, OPENBLAS_NUM_THREADS = 1)

# Installs the file of `requirements`, unless the `modules` are there.
install_peers <- function(modules, requirements) {
  run <- function(command, ...) {
    if (system2(command, c(...)) != 0) stop("The peers could not be installed.")
  }
  import <- shQuote(paste("import", toString(modules)))
  if (!file.exists(python) || system2(python, c("-c", import), stderr = FALSE) != 0) {
    run("python3", "-m venv build/venv")
    run(python, "-m pip install -q -r", requirements)
  }
}
