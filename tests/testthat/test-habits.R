# What users of lm() and glm() expect of a fit.

x <- small_data()$x
y <- small_data()$y

test_that("deviance() gives that of each point", {
  fit <- fusedlasso(x, y, lambda1 = c(1, 0), lambda2 = 0)
  expect_equal(deviance(fit), colSums(residuals(fit)^2))
  expect_equal(deviance(fit, lambda1 = 0), deviance(lm(y ~ x)))
})

test_that("update() changes, adds and removes arguments", {
  fit <- fusedlasso(x, y, NULL, 1, 1, standardize = TRUE)
  local_y <- -y
  updated <- update(fit, y = local_y, lambda1 = 2, standardize = NULL, intercept = FALSE)
  expect_equal(coef(updated), coef(fusedlasso(x, -y, NULL, 2, 1, intercept = FALSE)))
  expect_equal(update(fit, lambda2 = 3, evaluate = FALSE)$lambda2, 3)
  expect_refused(update(fit, 2), "no name")
  expect_refused(update(fit, lamda1 = 2), "Did you mean")
})

test_that("do.call() leaves no data in the call", {
  tall <- small_data(n = 2000)
  arguments <- c(tall, list(lambda1 = 1, lambda2 = 1, weights = rep(2, 2000)))
  bytes <- function(object) length(serialize(object, NULL))
  fit <- do.call(fusedlasso, arguments)
  expect_lt(bytes(fit$call), 1000)
  expected <- coef(fit, lambda1 = 50)
  expect_equal(coef(update(fit, lambda1 = 50)), expected)
  lean <- do.call(fusedlasso, c(arguments, list(control = list(keep.data = FALSE))))
  expect_lt(bytes(lean), bytes(tall$y) / 2)
  expect_refused(update(lean, lambda1 = 50), "needs `x` again")
  again <- update(lean, x = tall$x, y = tall$y, weights = arguments$weights, lambda1 = 50)
  expect_equal(coef(again), expected)
})

test_that("update() after do.call() keeps the form of every response", {
  hits <- small_data("logistic")$y
  responses <- list(hits, hits == 1, factor(hits, labels = c("no", "yes")), cbind(hits, 2))
  for (response in responses) {
    arguments <- list(x, response, 1 - diag(10), 1, 1, weights = rep(1:2, 30))
    fit <- do.call(fusedlasso.logistic, arguments)
    expect_equal(update(fit)[c("path", "levels", "data")], fit[c("path", "levels", "data")])
  }
})

test_that("a new row with a missing value predicts NA, and spoils no other", {
  wide <- small_data("logistic", p = 40)
  fit <- fusedlasso.logistic(wide$x, wide$y, NULL, c(1e3, 0.1), 30, offset = y / 10)
  gaps <- replace(wide$x[1:4, ], c(2, 159), c(NA, NaN))
  for (type in c("link", "response", "class")) {
    expected <- predict(fit, wide$x[1:4, ], type = type, newoffset = 1:4)
    expected[2:4, ] <- NA
    for (newx in list(gaps, as_sparse(gaps), as.data.frame(gaps))) {
      expect_equal(predict(fit, newx, type = type, newoffset = c(1:3, NA)), expected)
    }
  }
  expect_refused(predict(fit, replace(gaps, 5, Inf), newoffset = 1:4), "row 1, column 2 .* is Inf")
  expect_refused(survfit(fit_small("cox", NULL, 1, 1), replace(x, 2, NA)), "row 2 has a missing")
})

test_that("penalty factors are matched to columns by name", {
  factor <- setNames(1:10, colnames(x))
  fit <- function(...) coef(fusedlasso(x, y, NULL, 3, 1, ...))
  expect_equal(fit(penalty.factor = rev(factor)), fit(penalty.factor = 1:10))
  expect_equal(
    fit(penalty.factor = rev(factor), unpenalized = "c2"),
    fit(penalty.factor = c(1, 3:10), unpenalized = "c2")
  )
  expect_refused(fit(penalty.factor = c(factor[-1], other = 1)), "\"other\"")
  expect_refused(fit(penalty.factor = factor[-3]), "\"c3\"")
  expect_refused(fit(penalty.factor = c(NA, 1:9)), "no missing values")
  expect_refused(fit(penalty.factor = c(-Inf, 1:9)), "not be negative")
})

test_that("an infinite penalty factor holds its coefficient at zero", {
  for (family in families) {
    data <- small_data(family)
    fit <- fit_small(family, NULL, c(2, 0), c(1, 0), penalty.factor = c(1, 1, Inf, rep(1, 7)))
    expect_lt(max(certify(fit)), 1e-9)
    expect_true(all(is.finite(fit$path$objective)))
    for (gamma in 0:1) expect_equal(coef(fit, gamma = gamma)["c3", ], numeric(4))
    without <- fitter_of(family)(data$x[, -3], data$y, NULL, c(2, 0), 0)
    expect_equal(coef(fit, lambda2 = 0)[rownames(coef(without)), ], coef(without), tolerance = 1e-7)
  }
  expect_output(print(fit), "1 held at zero")
  # Its edges pull the neighbours towards zero.
  held <- function(factor) fit_small("gaussian", NULL, 1, 20, penalty.factor = c(factor, 1:9))
  expect_equal(coef(held(Inf)), coef(held(1e9)))
})

test_that("a path ends after its first point with more than `max.groups` groups", {
  whole <- fusedlasso(x, y, lambda2 = 5)
  fit <- fusedlasso(x, y, lambda2 = 5, max.groups = 3)
  expect_equal(fit$path, whole$path[seq_len(match(TRUE, whole$path$df > 3)), ])
  expect_output(print(fit), "more than `max.groups`")
  expect_refused(fusedlasso(x, y, max.groups = -1), "`max.groups`")
})

test_that("the error for a factor column says how to fuse its levels", {
  expect_refused(fusedlasso(warpbreaks[-1], warpbreaks$breaks), "fusedreg\\(\\).*every level")
})

test_that("proportions take their trials from the weights, as in glm()", {
  trials <- rep(2:4, 20)
  shares <- pmin(small_data("poisson")$y, trials) / trials
  fit <- fusedlasso.logistic(x, shares, NULL, 0, 0, weights = trials)
  expect_equal(logLik(fit), logLik(glm(shares ~ x, binomial, weights = trials)))
  expect_refused(fusedlasso.logistic(x, shares), "proportion of the trials")
})

test_that("the grid says which arguments shaped it", {
  shaped <- function(...) specify_call("gaussian", x, y, ...)$grid$shaped.by
  expect_equal(shaped(lambda1 = NULL), list(lambda1 = character(), lambda2 = character()))
  expect_equal(shaped(NULL, 1, nlambda2 = 20), list(lambda1 = "lambda1", lambda2 = "nlambda2"))
  expect_equal(shaped(lambda.min.ratio = 0.1)$lambda2, "lambda.min.ratio")
})

test_that("survival curves carry their rows' identifiers", {
  newx <- x[1:2, ]
  rownames(newx) <- c("low", "high")
  curves <- survfit(fit_small("cox", NULL, 1, 1), newx)
  expect_equal(curves$newdata, data.frame(row = 1:2, name = c("low", "high")))
  skip_if_not_installed("survival", "3.8")
  table <- summary(curves, times = 1:3, data.frame = TRUE)
  expect_false("eta" %in% names(table))
})

test_that("naming the columns of a shared matrix does not make a fit copy it", {
  shared <- matrix(sin(1:2e6), 200)
  named <- shared
  colnames(named) <- paste0("v", seq_len(ncol(named)))
  fit_and_predict <- function(x) predict(fusedlasso(x, x[, 1], lambda1 = 90, lambda2 = 1), x)
  fit_and_predict(shared)
  cells <- function() gc()["Vcells", "used"]
  before <- cells()
  fit_and_predict(named)
  # A wrapper keeps any copy that it has made.
  expect_lt(cells() - before, length(shared) / 4)
})
