# Whether fusedreg()'s groups are worth reporting. docs/fusedreg.md has the results.
#
# Usage: Rscript bench/groups.R noise|accuracy|coverage [REPEATS] [FIRST SEED] [design|strong]
#
# Needs the packages mgcv, modeldata, ggplot2 and MASS.

library(fusedpath)
source("bench/groups-data.R")
options(fusedpath.threads = 1, width = 160)
arguments <- commandArgs(trailingOnly = TRUE)
count <- as.integer(c(arguments[-1], 20)[1])
seeds <- as.integer(c(arguments[-(1:2)], 1001)[1]) - 1 + seq_len(count)
quietly <- function(code) suppressMessages(suppressWarnings(code))
families <- c("gaussian", "binomial", "poisson", "cox")

# Each family's noise is about as large as a standard normal's, on the scale of `eta`.
respond <- function(eta, family) {
  rows <- length(eta)
  switch(family,
    gaussian = eta + stats::rnorm(rows),
    binomial = stats::rbinom(rows, 1, stats::plogis(2 * eta)),
    poisson = stats::rpois(rows, exp(eta)),
    cox = {
      times <- cbind(stats::rexp(rows, exp(eta)), stats::rexp(rows, 0.2))
      survival::Surv(pmin(times[, 1], times[, 2]), times[, 1] < times[, 2])
    }
  )
}

noise_terms <- c(
  number = "fuse(u1)", binary = "fuse(u2 > 0.7)", ordered = "fuse(o)", factor = "fuse(f)",
  map = "fuse(place, graph = grid_graph(c(5, 5)))", cells = "fuse(u3, u4, bins = 5)",
  slopes = "fuse(h, by = z)", matrix = "fuse(m, sparse = FALSE)", line = "fuse(u5, degree = 1)"
)

# A factor of 20 levels, whose effects have the SD `spread`, a step and a binary term are real.
noise_fit <- function(seed, family, spread, rows = 1000) {
  set.seed(seed)
  draw <- function(levels) sample(levels, rows, TRUE)
  data <- data.frame(
    g = factor(draw(20)), x = stats::runif(rows), b = draw(0:1), o = ordered(draw(6)),
    f = factor(draw(12)), place = draw(25), h = factor(draw(5)), z = stats::rnorm(rows),
    matrix(stats::runif(5 * rows), rows, dimnames = list(NULL, paste0("u", 1:5)))
  )
  data$m <- matrix(stats::rnorm(10 * rows), rows)
  eta <- stats::rnorm(20, sd = spread)[data$g] + (data$x > 0.4) + 0.35 * data$b - 0.8
  data$y <- respond(eta, family)
  model <- y ~ b + g + I(x > 0.4)
  plain <- if (family == "cox") survival::coxph(model, data) else stats::glm(model, family, data)
  formula <- stats::reformulate(c("fuse(g)", "fuse(x)", "fuse(b)", noise_terms), "y")
  fit <- quietly(fusedreg(formula, data, family))
  strong <- stats::coef(plain)[["b"]] > 4 * sqrt(stats::vcov(plain)["b", "b"])
  vapply(c(min = "lambda.min", `1se` = "lambda.1se"), function(s) {
    sizes <- summary(fit, s)$sizes
    kept <- stats::setNames(100 * (sizes[-(1:3)] > 1), names(noise_terms))
    c(kept,
      `real binary` = if (strong) 100 * (sizes[3] > 1) else NA,
      `step groups` = sizes[2], `at most 3` = 100 * (sizes[2] <= 3)
    )
  }, numeric(length(noise_terms) + 3))
}

noise <- function() {
  spread <- if ("strong" %in% arguments) 1 else 0.5
  for (family in families) {
    runs <- simplify2array(lapply(seeds, noise_fit, family, spread))
    cat(sprintf("\n%s: %% of %d fits that keep each term\n", family, count))
    print(round(t(apply(runs, 1:2, mean, na.rm = TRUE)), 2))
  }
}

# The deviance per row, or for Cox that of the held-out rows' own partial likelihood.
held_out_error <- function(eta, test, set) {
  y <- eval(str2lang(set$response), test)
  if (set$family == "cox") {
    return(-2 * survival::coxph(y ~ offset(eta - mean(eta)))$loglik[1] / nrow(test))
  }
  family <- get(set$family)()
  if (is.factor(y)) y <- as.integer(y) - 1
  mean(family$dev.resids(y, family$linkinv(eta), 1))
}

gam_of <- function(set, train) {
  sizes <- pmin(lengths(lapply(train[set$numbers], unique)), 10)
  terms <- c(sprintf("s(%s, k = %d)", set$numbers, sizes), set$factors)
  if (set$family != "cox") {
    return(mgcv::gam(stats::reformulate(terms, set$response), set$family, train, method = "REML"))
  }
  train[c("time", "event")] <- as.data.frame(unclass(eval(str2lang(set$response), train)))
  do.call(mgcv::gam, list(stats::reformulate(terms, "time"), mgcv::cox.ph(), train, train$event))
}

split_errors <- function(seed, set) {
  set.seed(seed)
  test <- sample(nrow(set$data), nrow(set$data) / 4)
  train <- set$data[-test, ]
  folds <- sample(rep_len(1:10, nrow(train)))
  fused <- function(number, balance) {
    terms <- c(sprintf(number, set$numbers), sprintf("fuse(%s)", set$factors))
    formula <- stats::reformulate(terms, set$response)
    quietly(fusedreg(formula, train, set$family, foldid = folds, balance = balance))
  }
  fits <- list(
    counts = fused("fuse(%s)", FALSE), balanced = fused("fuse(%s)", TRUE),
    lines = fused("fuse(%s, degree = 1)", TRUE), gam = quietly(gam_of(set, train))
  )
  test <- set$data[test, ]
  vapply(fits, function(fit) held_out_error(as.vector(stats::predict(fit, test)), test, set), 1)
}

accuracy <- function() {
  sets <- if ("design" %in% arguments) design_sets() else fresh_sets()
  errors <- t(vapply(sets, function(set) rowMeans(sapply(seeds, split_errors, set)), numeric(4)))
  ratios <- cbind(
    `balanced / counts` = errors[, "balanced"] / errors[, "counts"],
    `lines / gam` = errors[, "lines"] / errors[, "gam"]
  )
  print(signif(cbind(errors, ratios), 4))
  print(round(exp(colMeans(log(ratios))), 4))
}

# The target of an interval is the coefficient of the chosen groups in a population, for which
# `population` rows stand. Subjects share an effect, and their level of `g`.
covered <- function(seed, family, size, clustered, population = 40000) {
  set.seed(seed)
  draw <- function(rows) {
    id <- if (clustered) rep(seq_len(rows / 5), each = 5) else seq_len(rows)
    data <- data.frame(id, g = factor(sample(6, max(id), TRUE))[id], x = stats::runif(rows))
    shared <- clustered * stats::rnorm(max(id), sd = 0.4)[id]
    data$y <- respond(size * (c(0, 0, 1, 1, -1, -1)[data$g] + (data$x > 0.5)) + shared, family)
    data
  }
  formula <- y ~ fuse(g) + fuse(x, bins = 8)
  if (clustered) formula <- stats::update(formula, ~ . + cluster(id))
  fit <- quietly(fusedreg(formula, draw(1000), family, holdout = 0.5, nfolds = 5))
  intervals <- quietly(stats::confint(fit))
  intervals <- intervals[rownames(intervals) != "(Intercept)", , drop = FALSE]
  if (length(intervals) == 0) {
    return(c(0, 0))
  }
  inside <- function(truth) c(sum(intervals[, 1] < truth & truth < intervals[, 2]), nrow(intervals))
  if (size == 0) {
    return(inside(0))
  }
  everyone <- quietly(merge_levels(fit, draw(population), unseen = "na"))
  model <- stats::reformulate(c("g", "x")[summary(fit)$sizes > 1], "y")
  inside(stats::coef(
    if (family == "cox") survival::coxph(model, everyone) else stats::glm(model, family, everyone)
  )[rownames(intervals)])
}

coverage <- function() {
  cases <- expand.grid(size = c(0.4, 0), clustered = c(FALSE, TRUE), family = families)
  for (row in seq_len(nrow(cases))) {
    case <- cases[row, ]
    # With no effects most fits have no groups, so they need more seeds.
    used <- if (case$size == 0) seeds[1] - 1 + seq_len(4 * count) else seeds
    runs <- sapply(used, covered, as.character(case$family), case$size, case$clustered)
    share <- sum(runs[1, ]) / sum(runs[2, ])
    error <- sqrt(sum((runs[1, ] - share * runs[2, ])^2)) / sum(runs[2, ])
    cases[row, c("intervals", "covered", "se")] <- c(sum(runs[2, ]), 100 * share, 100 * error)
  }
  print(cases, digits = 3)
}

match.fun(match.arg(arguments[1], c("noise", "accuracy", "coverage")))()
