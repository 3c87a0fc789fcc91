# The paper's workload, its yardstick and their timing, for reproduce.R and the benchmarks.

suppressPackageStartupMessages(library(fusedpath))

# The paper's settings. `size` is the length of a chain or the side of a grid.
paper_settings <- rbind(
  expand.grid(size = c(1000, 3000, 5000), n = c(100, 200, 600, 1000), graph = "chain"),
  expand.grid(size = c(30, 50, 70), n = c(100, 200, 600, 1000), graph = "grid"),
  data.frame(size = c(10000, 20000, 100, 150), n = 100, graph = rep(c("chain", "grid"), each = 2))
)[3:1]
paper_settings$graph <- as.character(paper_settings$graph)

simulate_setting <- function(setting, family = "gaussian", seed = 1) {
  set.seed(seed)
  simulate <- if (setting$graph == "chain") simulate_chain else simulate_grid
  c(simulate(setting$n, setting$size, family), family = family)
}

fitters <- list(gaussian = fusedlasso, logistic = fusedlasso.logistic, cox = fusedlasso.cox)

# The paper's workload: the largest lambdas, then its 20 by 50 grid with no intercept.
paper_grid <- function(data, nlambda2 = 20) {
  own <- if (data$family != "cox") list(intercept = FALSE)
  top <- do.call(lambda_max, c(data[c("x", "y", "family", "graph")], own))
  steps <- function(count) 1e-4^seq(0, 1, length.out = count)
  c(own, list(
    lambda1 = top[["lambda1"]] * steps(50), lambda2 = top[["lambda2"]] * steps(nlambda2),
    max.nonzero = min(2 * nrow(data$x), data$max.nonzero)
  ))
}

paper_fit <- function(data, method = "exact", nlambda2 = 20, ...) {
  control <- fusedlasso.control(threads = 1, progress = FALSE, ...)
  arguments <- c(data[c("x", "y", "graph")], list(control = control, method = method))
  do.call(fitters[[data$family]], c(arguments, paper_grid(data, nlambda2)))
}

# One of the yardstick's 20 identical paths.
glmnet_path <- function(data, lambda1) {
  family <- if (data$family == "logistic") "binomial" else data$family
  suppressWarnings(glmnet::glmnet(data$x, data$y, family,
    lambda = lambda1 / nrow(data$x), standardize = FALSE, intercept = FALSE
  ))
}

# The CPU (or elapsed) seconds of one call: the mean over as many as fill `budget` seconds.
seconds <- function(call, clock = c("user.self", "sys.self"), budget = 0.3, calls = 1) {
  gc()
  start <- proc.time()
  done <- 0
  while (done < calls || (proc.time() - start)[["elapsed"]] < budget) {
    call()
    done <- done + 1
  }
  sum((proc.time() - start)[clock]) / done
}

# The mean seconds of each call, taken in turn so that a slow spell of the machine hits them alike.
in_turn <- function(calls, ..., rounds = 3) {
  times <- vapply(rep(calls, rounds), seconds, numeric(1), ...)
  rowMeans(matrix(times, length(calls)))
}

# Loads the code of both sides, and lets R compile it, before any clock starts.
warm_up <- function() {
  for (family in rep(c("gaussian", "logistic"), 3)) {
    data <- simulate_setting(list(graph = "chain", n = 100, size = 300), family)
    glmnet_path(data, unique(paper_fit(data)$path$lambda1))
  }
}

yardstick <- function(data) {
  lambda1 <- paper_grid(data)$lambda1
  20 * seconds(function() glmnet_path(data, lambda1), calls = 20, budget = 0.1)
}

describe_machine <- function() {
  info <- if (file.exists("/proc/cpuinfo")) readLines("/proc/cpuinfo")
  cpu <- grep("model name", info, value = TRUE)
  sprintf(
    "%s, %d cores; R %s; glmnet %s", sub(".*: ", "", c(cpu, Sys.info()[["machine"]])[1]),
    parallel::detectCores(), getRversion(), utils::packageVersion("glmnet")
  )
}

print_table <- function(table) {
  rounded <- function(column) vapply(signif(column, 3), format, "", big.mark = ",", scientific = 3)
  cells <- lapply(table, function(column) if (is.double(column)) rounded(column) else column)
  line <- function(cells) paste("|", do.call(paste, c(unname(as.list(cells)), sep = " | ")), "|")
  writeLines(c(line(names(table)), line(rep("---", ncol(table))), line(cells), ""))
}
