lambda1 <- c(8, 2)
lambda2 <- c(5, 1)
foldid <- rep(1:4, 15)
weights <- rep(c(1, 2, 0.5), 20)
offset <- sin(1:60) / 4

quiet_cv <- function(...) suppressMessages(suppressWarnings(cv.fusedlasso(...)))

# One fold's error at one point, from its linear predictor on all rows.
plain_error <- function(family, measure, y, eta, held) {
  w <- weights[held]
  if (measure %in% c("auc", "concordance")) {
    return(survival::concordance(y[held] ~ eta[held], weights = w, reverse = family == "cox")[[1]])
  }
  if (family == "cox") {
    training <- cox_loss(y[!held], eta[!held], weights[!held])
    return(2 * (cox_loss(y, eta, weights) - training) / sum(w))
  }
  link <- list(gaussian = gaussian(), logistic = binomial(), poisson = poisson())[[family]]
  mean <- link$linkinv(eta[held])
  weighted.mean(w = w, switch(measure,
    deviance = link$dev.resids(y[held], mean, 1),
    mse = (y[held] - mean)^2,
    mae = abs(y[held] - mean),
    class = y[held] != (mean > 0.5)
  ))
}

# The null model's error in each fold, and its variance from the risk sets of the events.
plain_baseline <- function(partial, y) {
  if (!partial) {
    return(list(errors = 0, variance = 0))
  }
  events <- which(y[, 2] == 1 & weights > 0)
  events <- events[order(weights[events])]
  terms <- vapply(seq_along(events), function(turn) {
    time <- y[events[turn], 1]
    gone <- intersect(events[-seq_len(turn)], which(y[, 1] == time))
    2 * log(sum(weights[y[, 1] >= time]) - sum(weights[gone]))
  }, 1)
  squares <- (weights[events] * (terms - weighted.mean(terms, weights[events])))^2
  null <- function(fold) {
    plain_error(eta = offset, family = "cox", measure = "deviance", y = y, held = foldid == fold)
  }
  list(errors = vapply(1:4, null, 1), variance = sum(squares) / sum(weights)^2)
}

measures_of <- list(
  gaussian = c("deviance", "mse", "mae"), logistic = c("deviance", "mse", "mae", "class", "auc"),
  poisson = c("deviance", "mse", "mae"), cox = c("deviance", "concordance")
)

for (family in families) {
  test_that(paste("the errors are those of a plain loop:", family), {
    data <- small_data(family)
    shares <- tapply(weights, foldid, sum) / sum(weights)
    etas <- lapply(1:4, function(fold) {
      train <- foldid != fold
      fit <- fitter_of(family)(data$x[train, ], data$y[train],
        lambda1 = lambda1 * (1 - shares[fold]), lambda2 = lambda2 * (1 - shares[fold]),
        weights = weights[train], offset = offset[train], standardize = TRUE
      )
      predict(fit, data$x, newoffset = offset)
    })
    for (measure in measures_of[[family]]) {
      errors <- sapply(1:4, function(fold) {
        apply(etas[[fold]], 2, plain_error,
          family = family, measure = measure, y = data$y, held = foldid == fold
        )
      })
      cv <- quiet_cv(data$x, data$y, family, NULL, lambda1, lambda2,
        weights = weights, offset = offset, standardize = TRUE, foldid = foldid,
        type.measure = measure, keep = TRUE
      )
      cvm <- drop(errors %*% shares)
      expect_equal(cv$path$cvm, cvm)
      baseline <- plain_baseline(family == "cox" && measure == "deviance", data$y)
      excess <- t(t(errors) - baseline$errors)
      spread <- drop((excess - drop(excess %*% shares))^2 %*% shares) / 3
      expect_equal(cv$path$cvsd, sqrt(spread + baseline$variance))
      best <- if (measure %in% c("auc", "concordance")) max(cvm) else min(cvm)
      expect_equal(glance(cv)$cvm[1], best)
      expect_equal(cv$predictions[foldid == 2, ], etas[[2]][foldid == 2, ])
    }
  })
}

test_that("concordance within strata, on (start, stop] data, is the survival package's", {
  strata <- survival::strata
  heart <- survival::heart
  y <- survival::Surv(heart$start, heart$stop, heart$event)
  folds <- heart$id %% 2
  cv <- quiet_cv(round(heart[c("age", "year")] / 3), y, "cox", NULL, 0.1, 0.1,
    strata = heart$surgery, foldid = folds, type.measure = "C", keep = TRUE
  )
  frame <- data.frame(y, eta = cv$predictions, s = heart$surgery)
  each <- sapply(split(frame, folds), function(fold) {
    survival::concordance(y ~ eta + strata(s), fold, reverse = TRUE)$concordance
  })
  expect_equal(cv$path$cvm, weighted.mean(each, table(folds)))
})

test_that("lambda.1se has the fewest groups within one standard error", {
  data <- small_data()
  cv <- quiet_cv(data$x, data$y, foldid = foldid)
  best <- cv$path[which.min(cv$path$cvm), ]
  near <- cv$path[cv$path$cvm <= best$cvm + best$cvsd, ]
  expect_equal(glance(cv)$cvm[1], best$cvm)
  expect_equal(nrow(fused_groups(cv, s = "lambda.1se")), min(near$df))
  expect_equal(coef(cv), coef(cv$fit, cv$lambda.min[["lambda1"]], cv$lambda.min[["lambda2"]]))
  expect_equal(predict(cv, data$x), as.matrix(cbind(1, data$x) %*% coef(cv)), ignore_attr = TRUE)
  expect_output(print(summary(cv)), "4-fold cross-validation")
  withr::local_pdf(NULL)
  expect_silent(plot(cv, c("surface", "curve", "coef")))
})

test_that("random folds are stratified, and only points that every fold reached are compared", {
  data <- small_data("logistic")
  cv <- quiet_cv(data$x, data$y, "logistic", nfolds = 7, lambda2 = 0, max.nonzero = 2)
  counts <- table(cv$foldid, data$y)
  expect_lte(max(apply(cbind(counts, rowSums(counts)), 2, function(n) diff(range(n)))), 1)
  data <- small_data(n = 20, p = 40)
  cv <- quiet_cv(data$x, data$y, lambda2 = c(0.1, 0), max.nonzero = 5, foldid = rep(1:5, 4))
  expect_lt(nrow(cv$path), nrow(cv$fit$path))
  expect_true(all(is.finite(cv$path$cvm)))
})

test_that("doubtful choices are warned about, and a fold that cannot be fitted is named", {
  data <- small_data()
  cv <- function(...) cv.fusedlasso(data$x, ..., lambda2 = 1, foldid = foldid)
  expect_warning(cv(data$y, lambda1 = 20:22), "smallest lambda1", class = "fusedpath_warning")
  expect_warning(cv(data$y, lambda1 = 1e4), "empty model", class = "fusedpath_warning")
  expect_refused(cv(foldid == 3, "logistic"), "Fold 3 cannot be fitted. `y` has only one class")
  expect_refused(cv(data$y, type.measure = "auc"), "`type.measure` must be one of")
})

test_that("stability counts what a plain loop over the resamples finds", {
  data <- small_data()
  found <- withr::with_seed(3, {
    stability.fusedlasso(data$x, data$y, lambda1 = 8, lambda2 = 4, nsamples = 10)
  })
  betas <- withr::with_seed(3, replicate(10, {
    rows <- sample.int(60, replace = TRUE)
    dense_coef(fusedlasso(data$x[rows, ], data$y[rows], lambda1 = 8, lambda2 = 4))[-1]
  }))
  expect_equal(unname(found$selection), rowMeans(betas != 0))
  expect_equal(found$breaks$frequency, rowMeans(diff(betas) != 0))
  expect_output(print(found), "10 resamples")
  withr::local_pdf(NULL)
  expect_silent(plot(found))
})

test_that("copies of a row, and the rows of a subject, stay in one fold", {
  subject <- rep(1:20, 3)
  draw <- fusedpath:::draw_resample(split(1:60, subject), numeric(20), "bootstrap", 4)
  expect_gt(anyDuplicated(draw$rows), 0)
  expect_equal(max(rowSums(table(subject[draw$rows], draw$foldid) > 0)), 1)
})

test_that("fits that share the threads give the same results as one thread", {
  data <- small_data("logistic")
  run <- function(threads) {
    withr::local_seed(1)
    arguments <- c(data, list("logistic", lambda2 = 1, control = list(threads = threads)))
    list(
      do.call(quiet_cv, c(arguments, nlambda1 = 6, nfolds = 5))[c("path", "lambda.min")],
      do.call(stability.fusedlasso, c(arguments, lambda1 = 1, nsamples = 5))
    )
  }
  expect_identical(run(2), run(1))
})

test_that("worker processes give the same results as this one", {
  skip_on_cran()
  skip_if_not_installed("future")
  data <- small_data("cox")
  run <- function(progress) {
    withr::local_seed(1)
    arguments <- c(data, list("cox", nlambda1 = 4, nlambda2 = 2, nfolds = 3))
    arguments$control <- list(progress = progress)
    list(
      do.call(quiet_cv, arguments)[c("path", "foldid", "lambda.min")],
      do.call(stability.fusedlasso, c(arguments, nsamples = 3)), runif(1)
    )
  }
  here <- run(FALSE)
  old <- future::plan(future::multisession, workers = 2)
  withr::defer(future::plan(old))
  expect_identical(run(FALSE), here)
  expect_identical(run(TRUE), here)
  report <- function(job, control) c(Sys.getpid(), control$threads)
  workers <- simplify2array(fusedpath:::map_jobs(1:2, report, fusedlasso.control(), "Jobs"))
  expect_length(setdiff(workers[1, ], Sys.getpid()), 2)
  expect_equal(workers[2, ], c(1, 1))
})

test_that("small weights shift the held-out partial deviance, even below zero", {
  skip_if_not_installed("survival")
  withr::local_seed(1)
  x <- matrix(rnorm(600), 100)
  y <- survival::Surv(rexp(100, exp(x[, 1])), rep(1, 100))
  errors <- function(weight) {
    suppressMessages(suppressWarnings(cv.fusedlasso(x, y, "cox",
      weights = rep(weight, 100), foldid = rep_len(1:4, 100), lambda1 = weight * c(10, 1),
      lambda2 = weight
    )))$path$cvm
  }
  expect_true(all(errors(1e-3) < 0))
  expect_equal(errors(1e-3), errors(1) + 2 * log(1e-3), tolerance = 1e-8)
})
