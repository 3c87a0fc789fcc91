# Time and peak memory on large problems: the paper's workload with 5 values of lambda2, beside 5
# glmnet paths. glmnet is too slow at the Cox case, whose peer is one unpenalised coxph() fit.
# Each case runs in its own process. It needs Linux, for the peak memory.
#
# Usage: Rscript bench/scale.R [CASE ...]

source("inst/scripts/workload.R")

# A response with the coefficient 1 on `support`.
with_response <- function(x, graph, support, ...) {
  y <- Matrix::rowSums(x[, support]) + stats::rnorm(nrow(x))
  list(x = x, y = y, graph = graph, family = "gaussian", ...)
}

noise <- function(n, p) matrix(stats::rnorm(n * p), n)

cases <- list(
  dense = function() c(simulate_chain(1000, 50000), family = "gaussian"),
  volume = function() {
    cells <- expand.grid(1:40, 1:40, 1:40)
    ball <- function(centre, radius) colSums((t(cells) - centre)^2) <= radius^2
    mask <- ball(20.5, 20)
    with_response(noise(200, sum(mask)), grid_graph(rep(40, 3), mask), which(ball(15, 3)[mask]))
  },
  sparse = function() {
    x <- Matrix::rsparsematrix(1e5, 1e5, nnz = 1e7, rand.x = stats::rnorm)
    with_response(x, chain_graph(1e5), 50001:50200, max.nonzero = 5000)
  },
  star = function() with_response(noise(200, 20000), edge_graph(rep(1, 19999), 2:20000), 1:20),
  random = function() {
    pairs <- which(upper.tri(diag(2000)) & stats::runif(2000^2) < 0.1, arr.ind = TRUE)
    with_response(noise(200, 2000), edge_graph(pairs[, 1], pairs[, 2]), 1:20)
  },
  cox = function() c(simulate_chain(1e5, 200, "cox"), family = "cox")
)

megabytes <- function(field) {
  as.numeric(gsub("\\D", "", grep(field, readLines("/proc/self/status"), value = TRUE))) / 1024
}

measure <- function(name) {
  set.seed(1)
  data <- cases[[name]]()
  gc()
  writeLines("5", "/proc/self/clear_refs") # Resets the peak.
  before <- megabytes("VmRSS")
  fit <- NULL
  time <- seconds(function() fit <<- paper_fit(data, nlambda2 = 5), budget = 0)
  extra <- megabytes("VmHWM") - before
  peer <- if (data$family == "cox") {
    seconds(function() survival::coxph(data$y ~ data$x), budget = 0)
  } else {
    5 * seconds(function() glmnet_path(data, unique(fit$path$lambda1)), budget = 0)
  }
  data.frame(
    case = name, x = paste(dim(data$x), collapse = " x "), edges = length(data$graph$from),
    points = nrow(fit$path), groups = max(fit$path$df), kkt = max(fit$path$kkt), seconds = time,
    peer = peer, ratio = time / peer,
    x.MB = as.numeric(utils::object.size(data$x)) / 2^20, extra.MB = extra
  )
}

chosen <- commandArgs(trailingOnly = TRUE)
stopifnot(chosen %in% names(cases))
warm_up()
rows <- lapply(if (length(chosen) > 0) chosen else names(cases), function(name) {
  message(name)
  parallel::mccollect(parallel::mcparallel(measure(name)))[[1]]
})
writeLines(c(describe_machine(), ""))
print_table(do.call(rbind, rows))
