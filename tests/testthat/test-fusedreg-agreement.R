data <- shop_data()

test_that("a Gaussian fit is lm() with no penalty, and at full fusion", {
  fit <- fusedreg(y ~ fuse(shop) + fuse(noise) + z * site, data, weights = w, lambda2 = 0)
  theirs <- lm(y ~ shop + noise + z * site, data, weights = w)
  expect_same_model(fit, theirs)
  expect_equal(coef(fit)[c("shopa", "noiseu")], c(shopa = 0, noiseu = 0))
  expect_equal(residuals(fit), residuals(theirs))
  expect_equal(c(AIC(fit), BIC(fit), nobs(fit)), c(AIC(theirs), BIC(theirs), nobs(theirs)))
  expect_equal(deviance(fit), deviance(theirs))
  fused <- update(fit, lambda2 = vast)
  theirs <- lm(y ~ z * site, data, weights = w)
  expect_same_model(fused, theirs)
  expect_equal(AIC(fused), AIC(theirs))
  expect_true(all(fused_groups(fused)$dropped))
})

test_that("each family is glm() with no penalty, and at full fusion", {
  skip_if_not_installed("MASS")
  data$size <- exp(data$y)
  cases <- list(
    list(quote(count), poisson()), list(quote(sold), binomial()), list(quote(size), Gamma("log")),
    list(quote(cbind(count, w)), binomial()), list(quote(count), MASS::negative.binomial(3))
  )
  for (case in cases) {
    bare <- eval(bquote(.(case[[1]]) ~ z + offset(log(exposure))))
    fit <- fusedreg(update(bare, ~ . + fuse(shop)), data, case[[2]], lambda2 = 0)
    theirs <- glm(update(bare, ~ . + shop), case[[2]], data, control = glm_limits)
    expect_same_model(fit, theirs)
    expect_equal(AIC(fit), AIC(theirs))
    expect_equal(residuals(fit, "pearson"), residuals(theirs, "pearson"), tolerance = 1e-6)
    expect_equal(predict(fit, data[1:5, ]), predict(theirs, data[1:5, ]), tolerance = 1e-6)
    expect_same_model(update(fit, lambda2 = vast), glm(bare, case[[2]], data, control = glm_limits))
  }
})

test_that("a Cox fit is coxph() with no penalty, and at full fusion", {
  strata <- survival::strata
  outcome <- survival::Surv(data$time, data$event)
  new <- data[c(1, 7), ]
  for (ties in c("efron", "breslow")) {
    fit <- fusedreg(outcome ~ fuse(shop) + z + strata(site), data, "cox", ties = ties, lambda2 = 0)
    fits <- list(fit, update(fit, lambda2 = vast))
    models <- list(outcome ~ shop + z + strata(site), outcome ~ z + strata(site))
    for (index in 1:2) {
      ours <- fits[[index]]
      theirs <- survival::coxph(models[[index]], data, ties = ties, model = TRUE)
      expect_equal(coef(ours)[names(coef(theirs))], coef(theirs), tolerance = 1e-6)
      expect_equal(c(AIC(ours), BIC(ours)), c(AIC(theirs), BIC(theirs)))
      expect_equal(residuals(ours), residuals(theirs), tolerance = 1e-6)
      expect_equal(predict(ours, new), predict(theirs, new, reference = "zero"), tolerance = 1e-6)
      expect_equal(survfit(ours, new)$surv, survfit(theirs, new)$surv, tolerance = 1e-6)
    }
  }
})

test_that("each kind of term has the columns that lm() would give it", {
  data$spectrum <- cbind(p = data$z, q = data$exposure, r = data$w)
  pairs <- list(
    c(y ~ fuse(grade), y ~ grade), c(y ~ fuse(event), y ~ event),
    c(y ~ fuse(age, bins = 60), y ~ factor(age)),
    c(y ~ fuse(age, breaks = c(30, 45)), y ~ cut(age, c(0, 30, 45, 99))),
    c(y ~ fuse(age, breaks = c(-Inf, 45, Inf)), y ~ I(age > 45)),
    c(y ~ fuse(z, bins = 4), y ~ cut(z, quantile(z), include.lowest = TRUE)),
    c(y ~ fuse(age %/% 10 / 2), y ~ factor(age %/% 10)),
    c(y ~ fuse(shop, grade), y ~ shop * grade),
    c(y ~ fuse(site, age, breaks = list(NULL, 45)), y ~ site * I(age > 45)),
    c(y ~ fuse(spectrum, sparse = FALSE), y ~ spectrum)
  )
  for (pair in pairs) {
    fit <- fusedreg(pair[[1]], data, lambda2 = 0)
    theirs <- lm(pair[[2]], data)
    expect_equal(predict(fit, data), fitted(theirs), label = deparse1(pair[[1]]))
    expect_equal(AIC(fit), AIC(theirs))
  }
})

test_that("effects are absolute only where nothing stands in for the first level", {
  same <- function(ours, theirs) {
    expect_same_model(fusedreg(ours, data, lambda2 = 0), lm(theirs, data))
  }
  same(y ~ fuse(shop, by = z), y ~ shop:z)
  same(y ~ z + fuse(shop, by = z), y ~ shop:z + z)
  same(y ~ site:z + fuse(shop) + z, y ~ site:z + shop + z)
  same(y ~ 0 + fuse(shop) + fuse(noise), y ~ 0 + shop + noise)
  same(y ~ 0 + site + fuse(shop), y ~ 0 + site + shop)
  same(y ~ z + I(2 * z) + fuse(shop), y ~ z + I(2 * z) + shop)
  slope <- fusedreg(y ~ fuse(shop, by = z), data, lambda2 = vast)
  expect_equal(unname(coef(slope)[-1]), rep(coef(lm(y ~ z, data))[["z"]], 6))
})

test_that("the penalty has the documented weights", {
  x <- cbind(model.matrix(~ 0 + shop, data), model.matrix(~ 0 + grade, data))
  edges <- rbind(t(combn(6, 2)), cbind(7:9, 8:10))
  share <- colSums(x * data$w) / sum(data$w)
  weights <- rep(c(5 / 15, 1), c(15, 3)) * sqrt(share[edges[, 1]] + share[edges[, 2]])
  graph <- edge_graph(edges[, 1], edges[, 2], weights)
  by_hand <- fusedlasso(x, data$y, graph, 0, 40, weights = data$w)
  fit <- fusedreg(y ~ fuse(shop) + fuse(grade), data, weights = w, lambda2 = 40)
  expect_equal(fitted(fit), fitted(by_hand)[, 1])
  expect_true(nrow(fused_groups(fit)) %in% 3:9)
  expect_lt(certify(fit), 1e-9)
})

test_that("units, the order of levels and repeating rows change no prediction", {
  data$spectrum <- cbind(data$z, data$exposure, data$y + data$w)
  model <- y ~ fuse(shop) + fuse(age, bins = 9) + fuse(noise, by = z) + fuse(spectrum) + exposure
  other <- transform(data,
    shop = factor(shop, c("d", "f", "a", "c", "e", "b")), age = age * 12.1 - 3, z = z / 1000,
    exposure = exposure * 60
  )
  other$spectrum <- data$spectrum * 250
  for (adaptive in c(FALSE, TRUE)) {
    fit <- fusedreg(model, data, weights = w, lambda1 = 3, lambda2 = 5, adaptive = adaptive)
    expect_equal(fitted(update(fit, data = other)), fitted(fit), tolerance = 1e-6)
    repeated <- update(fit, data = data[rep(1:400, data$w), ], weights = NULL)
    expect_equal(predict(repeated, data), fitted(fit), tolerance = 1e-6)
  }
})

test_that("large folds have, in every round, the errors of fits without them", {
  withr::local_seed(1)
  rows <- data.frame(g = factor(sample(8, 1200, TRUE)), x = runif(1200), t = runif(1200, 1, 3))
  rows$y <- rpois(1200, rows$t * exp(as.integer(rows$g) %% 2 / 2 + (rows$x > 0.5)))
  foldid <- rep_len(1:3, 1200)
  model <- y ~ fuse(g) + fuse(x, bins = 8) + offset(log(t))
  for (family in list(poisson(), gaussian())) {
    cv <- fusedreg(model, rows, family, foldid = foldid, relax = FALSE)$cv
    x <- as.matrix(cv$fit$data$x)
    deviances <- sapply(1:3, function(fold) {
      out <- foldid == fold
      fit <- fusedlasso(x[!out, ], rows$y[!out], cv$fit$model$graph,
        family = family$family, offset = log(rows$t[!out]), lambda1 = 0,
        lambda2 = cv$path$lambda2 * 2 / 3
      )
      eta <- log(rows$t[out]) + as.matrix(cbind(1, x[out, ]) %*% coef(fit))
      apply(family$linkinv(eta), 2, function(mean) sum(family$dev.resids(rows$y[out], mean, 1)))
    })
    expect_equal(cv$path$cvm, unname(rowSums(deviances)) / 1200, tolerance = 1e-7)
  }
})
