# The signal approximator against prox_tv's Condat on chains, and cut pursuit on images.
#
# Usage, after `tools/setup.sh bench && make install`:
#   R_LIBS=build/library Rscript bench/signal.R [chain] [blocks] [square] [scale]
#   R_LIBS=build/library Rscript bench/signal.R [default] [accuracy]
#
# The first three need the peers, which are installed from PyPI into build/venv. Each time is the
# least CPU time of a few runs on one thread, taken in turn with the peer's. Ours is the whole R
# call, certificate and all; the peer's leaves out building its graph.

source("inst/scripts/workload.R")
source("bench/python.R")
source("tests/testthat/helper-signal.R")

run_peer <- function(y, lambda2) {
  files <- tempfile(c("y", "fit"))
  on.exit(unlink(files))
  writeBin(as.vector(y), files[1])
  rows <- if (is.matrix(y)) nrow(y) else 0
  time <- system2(python, c("bench/signal_peers.py", files, rows, lambda2), stdout = TRUE)
  list(seconds = as.numeric(time), fit = readBin(files[2], "double", length(y)))
}

run_ours <- function(y, ...) {
  fit <- NULL
  list(y, ...) # Makes the arguments before the clock starts.
  call <- function() fit <<- fusedlasso.signal(y, ..., control = list(threads = 1))
  list(seconds = seconds(call, budget = 0), fit = fit) # nolint: object_usage_linter.
}

objective <- function(y, fit, lambda2) {
  dim(fit) <- dim(y)
  across <- if (is.matrix(y)) sum(abs(diff(t(fit)))) else 0
  sum((y - fit)^2) / 2 + lambda2 * (sum(abs(diff(fit))) + across)
}

compare <- function(signal, y, lambda2, times) {
  runs <- replicate(times, list(ours = run_ours(y, lambda2 = lambda2), peer = run_peer(y, lambda2)))
  least <- function(who) min(vapply(runs[who, ], `[[`, 0, "seconds"))
  ours <- runs[["ours", 1]]$fit
  excess <- objective(y, runs[["peer", 1]]$fit, lambda2) / objective(y, fitted(ours), lambda2) - 1
  data.frame(
    signal, lambda2, groups = ours$path$df, kkt = ours$path$kkt, seconds = least("ours"),
    peer = least("peer"), ratio = least("ours") / least("peer"),
    `peer's excess objective` = excess, check.names = FALSE
  )
}

compare_at <- function(signal, y, lambda2, times) {
  do.call(rbind, lapply(lambda2, function(one) compare(signal, y, one, times)))
}

# Levels of standard deviation 2, in unit noise.
noisy_steps <- function(size) {
  rep(rnorm(size / 1000, sd = 2), each = 1000) + rnorm(size)
}

noisy_blocks <- function(side) {
  kronecker(matrix(rnorm(64, sd = 2), 8), matrix(1, side / 8, side / 8)) + rnorm(side^2)
}

noisy_square <- function(side) {
  inside <- abs(seq_len(side) - (side + 1) / 2) < side / 4
  2 * outer(inside, inside) + rnorm(side^2)
}

# The default lambda2 against one solve at the value that it chooses.
default_table <- function() {
  wave <- seq_len(512) / 512
  images <- list(
    `64 blocks` = noisy_blocks(512), `one square` = noisy_square(512),
    `smooth waves` = 5 * outer(sin(9 * wave), cos(7 * wave)) + rnorm(512^2),
    `16,384 blocks` = kronecker(matrix(rnorm(128^2, sd = 3), 128), matrix(1, 4, 4)) + rnorm(512^2)
  )
  row <- function(image, y) {
    times <- replicate(2, {
      default <- run_ours(y)
      c(default$seconds, run_ours(y, lambda2 = default$fit$path$lambda2)$seconds)
    })
    least <- apply(times, 1, min)
    data.frame(image, default = least[1], one = least[2], ratio = least[1] / least[2])
  }
  do.call(rbind, Map(row, names(images), images))
}

# The default's squared error over that of the best lambda2: the median and the worst of 20 draws.
accuracy_table <- function() {
  ratio <- function(shape, noise) {
    data <- noise(shape$truth)
    error <- function(...) {
      fit <- fusedlasso.signal(data$y, shape$graph, ..., control = list(threads = 1))
      min(colMeans((predict(fit, type = "response") - data$mean)^2))
    }
    least <- error(lambda2 = sd(data$y - data$mean) * 2^seq(-3, 6, 1 / 3))
    c(error(), error(family = c(data$family, "gaussian")[1])) / least
  }
  cell <- function(shape, noise) {
    ratios <- replicate(20, ratio(shape, noise))
    text <- sprintf("%.2f (%.1f)", apply(ratios, 1, median), apply(ratios, 1, max))
    paste(text[c(TRUE, any(ratios[1, ] != ratios[2, ]))], collapse = "; ")
  }
  noises <- signal_noises() # nolint: object_usage_linter.
  shapes <- signal_shapes() # nolint: object_usage_linter.
  columns <- lapply(shapes, function(shape) vapply(noises, cell, "", shape = shape))
  data.frame(data = names(noises), columns)
}

# Problems that the peers' calls do not cover.
scale_table <- function() {
  time <- function(problem, ...) {
    run <- run_ours(...)
    data.frame(problem, groups = run$fit$path$df, kkt = run$fit$path$kkt, seconds = run$seconds)
  }
  chain <- noisy_steps(1e7)
  image <- noisy_blocks(512)
  holes <- function(y) replace(y, runif(length(y)) < 0.1, NA)
  volume <- outer(noisy_square(64) > 1, rep(0:1, each = 32)) + rnorm(64^3)
  random <- edge_graph(sample(1e5, 5e5, TRUE), sample(1e5, 5e5, TRUE), size = 1e5)
  rbind(
    time("chain of 1e7, default lambda2", chain),
    time("chain of 1e7, weighted", chain, lambda2 = 20, weights = runif(1e7)),
    time("chain of 1e7, 10% missing", holes(chain), lambda2 = 20),
    time("chain of 1e7, 10% missing, lambda1 > 0", holes(chain), lambda1 = 0.5, lambda2 = 20),
    time("ramp of 1e7 with no noise", seq(0, 1, length.out = 1e7), lambda2 = 1000),
    time("512 by 512, 10% missing, lambda1 > 0", holes(image), lambda1 = 0.5, lambda2 = 1),
    time("1024 by 1024", noisy_blocks(1024), lambda2 = 1),
    time("64 by 64 by 64", volume, lambda2 = 0.5),
    time("star of 1e6", rnorm(1e6), edge_graph(rep(1, 1e6 - 1), 2:1e6), lambda2 = 1),
    time("random graph, 1e5 nodes, 5e5 edges", rnorm(1e5), random, lambda2 = 0.15)
  )
}

tables <- list(
  chain = function() compare_at("chain of 1e7", noisy_steps(1e7), c(0.1, 1, 2, 5, 20), times = 5),
  blocks = function() compare_at("512 by 512, 64 blocks", noisy_blocks(512), c(1, 5), times = 2),
  square = function() compare_at("512 by 512, one square", noisy_square(512), c(1, 5), times = 2),
  default = default_table,
  accuracy = accuracy_table,
  scale = scale_table
)

chosen <- commandArgs(TRUE)
if (length(chosen) == 0) chosen <- names(tables)
chosen <- match.arg(chosen, names(tables), several.ok = TRUE)
if (any(chosen %in% c("chain", "blocks", "square"))) {
  install_peers(c("prox_tv", "pycut_pursuit"), "bench/signal-requirements.txt")
}
invisible(run_ours(noisy_blocks(64))) # Warms up.
writeLines(c(describe_machine(), ""))
for (name in chosen) {
  set.seed(1)
  print_table(tables[[name]]())
}
