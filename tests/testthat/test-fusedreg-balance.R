data <- shop_data()

test_that("every kind of term enters under noise about as often", {
  withr::local_seed(1)
  data$rare <- runif(400) < 0.05
  data$skewed <- factor(sample(20, 400, TRUE, 1 / 1:20))
  data$m <- matrix(rnorm(400 * 9), 400)
  data$holed <- replace(data$z, 1:80, NA)
  data$place <- sample(16, 400, TRUE)
  terms <- c(
    "fuse(z)", "fuse(rare)", "fuse(grade)", "fuse(skewed)", "fuse(age, z, bins = 4)",
    "shop + fuse(shop, by = z)", "fuse(m, sparse = FALSE)", "fuse(z, degree = 1)",
    "fuse(m, sparse = FALSE, graph = grid_graph(c(3, 3)))", "fuse(holed, missing = 'level')",
    "fuse(place, graph = grid_graph(c(4, 4)))"
  )
  noise <- matrix(rnorm(400 * 600), 400) / sqrt(data$w)
  for (term in terms) {
    fit <- fusedreg(reformulate(term, "y"), data, weights = w, lambda2 = 1, balance = TRUE)$fit
    entries <- apply(noise, 2, function(y) {
      fit$data$y <- y
      find_limits(fit, c(lambda1 = FALSE, lambda2 = TRUE))$exact
    })
    expect_equal(quantile(entries, 0.8)[[1]] / sqrt(sum(data$w)), 1, tolerance = 0.12, label = term)
  }
})

test_that("the weights are those of the formula, and count exposure", {
  steps <- function(...) fusedreg(..., lambda2 = 1, balance = TRUE)$fit$model$graph$weight
  expect_equal(steps(y ~ fuse(event), data), qnorm(0.9) * sd(data$event) * sqrt(399 / 400))
  left <- cumsum(tapply(data$exposure, data$grade, sum))[1:3] / sum(data$exposure)
  weights <- steps(count ~ fuse(grade) + offset(log(exposure)), data, poisson())
  expect_equal(weights / weights[1], sqrt(left * (1 - left) / left[1] / (1 - left[1])),
    ignore_attr = TRUE
  )
  fit <- fusedreg(y ~ fuse(shop), data, lambda2 = 1, balance = TRUE)
  product <- fit$fit$model$graph$cliques[[1]]$weight / tabulate(data$shop)^0.25
  expect_equal(product, rep(product[1], 6))
})

test_that("balanced weights ignore the response, the seed, units and the order of levels", {
  data$m <- cbind(data$z, data$exposure, data$w, data$age)
  ring <- edge_graph(letters[1:6], letters[c(2:6, 1)])
  model <- y ~ fuse(shop, graph = ring) + fuse(noise, age, bins = 3) + fuse(grade, by = z) +
    fuse(site) + fuse(time, degree = 1, bins = 5) + fuse(m, graph = grid_graph(c(2, 2)))
  withr::local_seed(1)
  before <- .Random.seed
  fit <- fusedreg(model, data, lambda1 = 2, lambda2 = 8, balance = TRUE)
  expect_identical(.Random.seed, before)
  expect_equal(update(fit, count ~ .)$fit$model$graph, fit$fit$model$graph)
  other <- transform(data,
    shop = factor(shop, c("d", "f", "a", "c", "e", "b")), noise = factor(noise, c("w", "u", "v")),
    age = age * 12, z = z / 1000, time = 60 * time + 5
  )
  other$m <- data$m * 250
  expect_equal(predict(update(fit, data = other[400:1, ]), other), fitted(fit), tolerance = 1e-6)
})

test_that("a script that gives lambda2 gets the released numbers, and update() keeps the choice", {
  released <- readRDS(test_path("fixtures", "fusedreg-format-2.rds"))
  scope <- list(data = released$data, graph = released$graph, cutoff = 40, ns = splines::ns)
  for (name in c("map", "cells", "lean")) {
    fit <- eval(released$fits[[name]]$call, list2env(scope))
    expect_equal(coef(fit), released$expected[[name]]$lambda.min$coef, tolerance = 1e-7)
  }
  expect_output(print(fit), "balance = FALSE")
  expect_false(update(released$fits$chains, evaluate = FALSE)$balance)
  tuned <- fusedreg(y ~ fuse(shop) + fuse(age), data, nfolds = 3)
  point <- update(tuned, lambda2 = glance(tuned)$lambda2)
  expect_output(print(point), "Weights: balanced")
  expect_equal(coef(point), coef(tuned, gamma = 1), tolerance = 1e-6)
})

test_that("lambda.1se is sought between the grid's steps, at the errors of a plain search", {
  foldid <- rep_len(1:7, 400)
  model <- y ~ fuse(shop) + fuse(age) + fuse(z)
  steps <- function(cv) 19 * log(cv$path$lambda2 / cv$lambdas$lambda2[1]) / log(1e-4)
  is_finer <- function(cv) abs(steps(cv) - round(steps(cv))) > 1e-6
  cv <- fusedreg(model, data, foldid = foldid, relax = FALSE)$cv
  expect_equal(steps(cv)[is_finer(cv)] %% 1, 1:3 / 4)
  expect_gte(cv$lambda.1se[["lambda2"]], cv$path$lambda2[max(which(is_finer(cv))) + 1])
  plain <- cv.fusedlasso(cv$fit$data$x, data$y,
    graph = cv$fit$model$graph, lambda1 = 0, lambda2 = cv$path$lambda2, foldid = foldid
  )
  fields <- c("lambda2", "df", "deviance", "cvm", "cvsd")
  expect_equal(cv$path[fields], plain$path[fields], tolerance = 1e-6, ignore_attr = TRUE)
  expect_equal(cv$lambda.1se, plain$lambda.1se)
  expect_equal(cv$fit$path$lambda2[as.integer(rownames(cv$path))], cv$path$lambda2)

  # With these folds no finer point has fewer groups, so none could have been chosen.
  spared <- fusedreg(model, data, foldid = rep_len(1:5, 400), relax = FALSE)$cv
  expect_false(any(is_finer(spared)))
  finer <- is_finer(replace(spared, "path", spared$fit["path"]))
  ranks <- model_rank(spared$fit)
  expect_equal(ranks[finer] >= ranks[max(which(finer)) + 1], rep(TRUE, 3))

  expect_false(any(is_finer(fusedreg(model, data, foldid = foldid, balance = FALSE)$cv)))
  given <- fusedreg(model, data, foldid = foldid, balance = TRUE, lambda2 = 4^(5:0))
  expect_true(all(given$cv$path$lambda2 %in% 4^(5:0)))
})

test_that("a line is straight when fused, and goes on beyond the data", {
  fit <- fusedreg(y ~ fuse(age, degree = 1) + z, data, lambda2 = vast)
  theirs <- lm(y ~ age + z, data)
  far <- data.frame(age = c(-100, 45.5, 300), z = 1)
  expect_equal(predict(fit, far), predict(theirs, far))
  expect_equal(AIC(fit), AIC(theirs))
  expect_equal(summary(fit)$outcomes, c(age = "a straight line"))
  expect_equal(fused_groups(fit)$value, coef(theirs)[["age"]])
  withr::local_seed(1)
  data$y <- abs(data$age - 45) + rnorm(400, sd = 0.5)
  bent <- fusedreg(y ~ fuse(age, degree = 1, breaks = seq(25, 65, 10)), data)
  groups <- fused_groups(bent, "lambda.1se")
  expect_equal(groups$group, c("age [20, 45]", "age (45, 70]"))
  expect_equal(groups$value, c(-1, 1), tolerance = 0.02)
  expect_output(print(summary(bent, "lambda.1se")), "a line with 1 bend.*slope")
  withr::local_pdf(NULL)
  expect_silent(plot(bent))
})

test_that("a line's missing values get an effect of their own", {
  data$age[1:40] <- NA
  fit <- fusedreg(y ~ fuse(age, degree = 1, missing = "level"), data, lambda2 = vast)
  expect_equal(fitted(fit), fitted(lm(y ~ is.na(age) + replace(age, is.na(age), 0), data)))
  expect_equal(predict(fit, data), fitted(fit))
})

test_that("a line is the conic solver's trend filter", {
  skip_if_not_installed("ECOSolveR")
  data <- data[1:80, ]
  knots <- c(30, 40, 50, 60)
  fit <- fusedreg(y ~ fuse(age, degree = 1, breaks = knots), data, lambda2 = 2)
  # Minimise t / 2 + sum(penalty * u), with |bend| <= u and the sum of squares at most t.
  x <- cbind(1, data$age, outer(data$age, knots, function(age, knot) pmax(age - knot, 0)))
  bends <- cbind(0, 0, diag(4))
  last <- c(numeric(10), -1)
  cone <- rbind(
    cbind(bends, -diag(4), 0), cbind(-bends, -diag(4), 0),
    last, last, cbind(2 * x, matrix(0, 80, 5))
  )
  solved <- ECOSolveR::ECOS_csolve(
    c(numeric(6), 2 * fit$fit$model$graph$weight, 0.5), unname(cone),
    c(numeric(8), 1, -1, 2 * data$y), list(l = 8L, q = 82L, e = 0L)
  )
  expect_equal(fit$fit$path$objective, solved$summary[["pcost"]], tolerance = 1e-7)
  expect_equal(unname(fitted(fit)), drop(x %*% solved$x[1:6]), tolerance = 1e-3)
  expect_true(summary(fit)$sizes %in% 2:4)
})
