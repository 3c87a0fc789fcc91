# The shapes of data that users bring: tall, one-hot and regional. Each time is a ratio to a peer's.
#
# Usage: Rscript bench/shapes.R [--times=N] [--car=dataCar.rda] [CASE ...]
#
# --times multiplies the rows or regions. dataCar is from the CRAN package insuranceData; its case
# runs only if the file is given.

source("inst/scripts/workload.R")
options(fusedpath.threads = 1)

arguments <- commandArgs(trailingOnly = TRUE)
option <- function(name) sub(".*=", "", arguments[startsWith(arguments, paste0("--", name))])[1]
times <- if (is.na(option("times"))) 1 else as.numeric(option("times"))

# A normal design, and a predictor whose coefficients have four steps.
dense <- function(n, p) {
  x <- matrix(stats::rnorm(n * p), n)
  list(x = x, eta = drop(x %*% rep(c(0, 0.1, 0.2, 0), each = p / 4)))
}

tall_gaussian <- function(ours, peer) {
  data <- dense(1e5 * times, 100)
  y <- data$eta + stats::rnorm(nrow(data$x))
  list(ours = function() ours(data$x, y), peer = function() peer(data$x, y))
}

# 50 values of lambda2, on a chain within each factor.
one_hot <- function(factors, y, offset) {
  x <- Matrix::t(do.call(rbind, lapply(factors, Matrix::fac2sparse)))
  graph <- chain_graph(ncol(x), groups = rep(seq_along(factors), vapply(factors, nlevels, 1L)))
  list(
    ours = function() fusedlasso.poisson(x, y, graph, lambda1 = 0, nlambda2 = 50, offset = offset),
    peer = function() glmnet::glmnet(x, y, "poisson", offset = offset)
  )
}

# A square map with an effect for each region, three covariates and 20 values of lambda2.
regions <- function(count, family) {
  side <- round(sqrt(count * times))
  graph <- grid_graph(c(side, side))
  place <- expand.grid(east = seq_len(side) / side, north = seq_len(side) / side)
  effect <- (place$east > 0.5) / 2 + ((place$east - 0.4)^2 + (place$north - 0.5)^2 < 0.06) / 2
  covariates <- matrix(stats::rnorm(3 * side^2), ncol = 3)
  eta <- effect + drop(covariates %*% c(0.3, -0.2, 0.1))
  counts <- family == "poisson"
  y <- if (counts) stats::rpois(side^2, exp(1 + eta)) else eta + stats::rnorm(side^2)
  x <- cbind(Matrix::Diagonal(side^2), covariates)
  lambda2 <- (1 + counts) * 10^seq(1.3, -0.5, length.out = 20)
  fitter <- if (counts) fusedlasso.poisson else fusedlasso
  list(
    ours = function() fitter(x, y, graph, 0, lambda2, unpenalized = side^2 + 1:3),
    peer = function() fusedlasso.signal(y, graph, lambda2 = lambda2)
  )
}

cases <- list(
  gaussian = function() tall_gaussian(fusedlasso, glmnet::glmnet),
  cv = function() tall_gaussian(cv.fusedlasso, glmnet::cv.glmnet),
  logistic = function() {
    data <- dense(2e4 * times, 200)
    y <- stats::rbinom(nrow(data$x), 1, stats::plogis(data$eta))
    list(
      ours = function() fusedlasso.logistic(data$x, y),
      peer = function() glmnet::glmnet(data$x, y, "binomial")
    )
  },
  factors = function() {
    factors <- lapply(c(20, 12, 10, 8, 7), function(k) factor(sample(k, 8e4 * times, TRUE)))
    eta <- rowSums(sapply(factors, as.integer) %/% 4) / 5 - 2
    one_hot(factors, stats::rpois(length(eta), exp(eta)), NULL)
  },
  car = function() {
    car <- get(load(option("car")))
    breaks <- unique(stats::quantile(car$veh_value, 0:50 / 50))
    car$veh_value <- cut(car$veh_value, breaks, include.lowest = TRUE)
    factors <- lapply(car[c("veh_value", "veh_body", "veh_age", "agecat", "area")], factor)
    one_hot(factors, car$numclaims, log(car$exposure))
  },
  regions = function() regions(5000, "gaussian"),
  counts = function() regions(5000, "poisson"),
  more.regions = function() regions(50000, "gaussian"),
  more.counts = function() regions(50000, "poisson")
)

measure <- function(name) {
  message(name)
  set.seed(1)
  case <- cases[[name]]()
  fit <- NULL
  time <- in_turn(list(function() fit <<- case$ours(), case$peer), rounds = 2)
  path <- if (is.null(fit[["fit"]])) fit$path else fit$fit$path
  data.frame(
    case = name, points = nrow(path), groups = max(path$df), kkt = max(path$kkt),
    seconds = time[1], peer = time[2], ratio = time[1] / time[2]
  )
}

chosen <- arguments[!startsWith(arguments, "--")]
stopifnot(chosen %in% names(cases))
if (length(chosen) == 0) chosen <- setdiff(names(cases), if (is.na(option("car"))) "car")
warm_up()
writeLines(c(describe_machine(), ""))
print_table(do.call(rbind, lapply(chosen, measure)))
