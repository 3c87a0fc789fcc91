data <- shop_data(900)
fresh <- shop_data(500, seed = 2)
model_of <- function(formula) {
  update(formula, ~ . + fuse(shop) + fuse(age, breaks = c(30, 45, 60)) + fuse(noise) + z)
}
point <- function(formula, data, ..., lambda2 = 60) {
  fusedreg(model_of(formula), data, ..., lambda2 = lambda2, balance = TRUE)
}

test_that("merge_levels() puts each term's groups in its place", {
  fit <- point(y ~ 1, data)
  merged <- expect_silent(merge_levels(fit, data))
  expect_equal(names(merged), names(data))
  labels <- lapply(c("shop", "age", "noise"), function(name) paste(name, levels(merged[[name]])))
  expect_setequal(unlist(labels), fused_groups(fit)$group)
  expect_match(levels(merged$shop)[1], "^\\{a")
  expect_equal(fitted(lm(y ~ shop + age + z, merged)), predict(fit, gamma = 0))
  expect_refused(merge_levels(fit, transform(data, shop = "new")), "not seen.*unseen = \"na\"")
  expect_true(all(is.na(merge_levels(fit, transform(data, shop = "new"), unseen = "na")$shop)))
})

test_that("confirm() is the refit of the groups, for every kind of term", {
  data$m <- outer(data$exposure, 1:5, function(x, k) sin(k * x * 9))
  data$day <- as.Date("2020-01-01") + data$time
  data$holed <- replace(data$exposure, 1:90, NA)
  data$`odd name` <- data$shop
  data$y <- data$y + data$m[, 1] + data$m[, 2] + abs(data$exposure - 1)
  models <- c(
    y ~ fuse(shop, grade) + fuse(site, by = z) + fuse(m) + poly(w, 2),
    y ~ fuse(log(age)) + fuse(`odd name`) + fuse(day, degree = 1, bins = 4) + z * site,
    y ~ age + fuse(age) + fuse(holed, degree = 1, missing = "level") + z + fuse(shop, by = z),
    y ~ 0 + fuse(noise) + exposure + fuse(exposure, degree = 1) + fuse(holed, missing = "level"),
    y ~ fuse(shop) + fuse(shop, by = exposure) + offset(z)
  )
  for (model in models) {
    for (lambda in c(15, vast)) {
      fit <- suppressWarnings(fusedreg(model, data, lambda1 = 60, lambda2 = lambda, balance = TRUE))
      expect_warning(refit <- confirm(fit, data), "chose the groups")
      expect_equal(fitted(refit), predict(fit, gamma = 0), label = deparse1(model))
      expect_equal(predict(refit, suppressMessages(merge_levels(fit, data))), fitted(refit))
      table <- suppressWarnings(tidy(fit, conf.int = TRUE, newdata = data))
      expect_equal(table$estimate, unname(coef(fit, gamma = 0)), label = deparse1(model))
    }
  }
  expect_message(merge_levels(fit, data), "new column `shop_by_exposure`")
})

test_that("confirm() gives R's own models, and confint() and tidy() go through it", {
  cases <- list(
    list(y ~ 1, "gaussian"), list(count ~ offset(log(exposure)), "quasipoisson"),
    list(sold ~ 1, "binomial"), list(Surv(time, event) ~ strata(site), "cox")
  )
  for (case in cases) {
    fit <- fusedreg(model_of(case[[1]]), data, case[[2]], weights = w, lambda2 = 70, balance = TRUE)
    refit <- confirm(fit, fresh)
    merged <- merge_levels(fit, fresh)
    kept <- names(which(vapply(merged[c("shop", "age", "noise")], nlevels, 1) > 1))
    formula <- update(case[[1]], reformulate(c(".", "z", kept)))
    environment(formula) <- asNamespace("survival")
    theirs <- if (case[[2]] == "cox") {
      survival::coxph(formula, merged, weights = w, model = TRUE)
    } else {
      glm(formula, case[[2]], merged, weights = w)
    }
    expect_identical(class(refit), class(theirs))
    expect_equal(vcov(refit), vcov(theirs))
    expect_equal(anova(refit)$Df, anova(theirs)$Df)
    expect_equal(coef(update(refit, ~ . - z)), coef(update(theirs, ~ . - z)))
    intervals <- confint(fit, newdata = fresh, level = 0.9)
    expect_equal(intervals, confint.default(theirs, level = 0.9), tolerance = 2e-3)
    table <- tidy(fit, conf.int = TRUE, conf.level = 0.9, newdata = fresh, exponentiate = TRUE)
    group <- paste0("shop", merged$shop[merged$shop != levels(merged$shop)[1]][1])
    level <- paste0("shop", fresh$shop[merged$shop != levels(merged$shop)[1]][1])
    expect_equal(table$conf.low[table$term == level], exp(intervals[group, 1]))
  }
  expect_equal(rownames(survival::cox.zph(refit)$table), c("z", kept, "GLOBAL"))
  expect_refused(confirm(fit), "holdout = 0.5.*newdata")
  expect_refused(confirm(fit, fresh[names(fresh) != "w"]), "needs their column: `w`")
})

test_that("emmeans takes what confirm() returns", {
  skip_if_not_installed("emmeans")
  data$id <- rep(1:300, 3)
  withr::local_seed(1)
  cases <- list(
    list(count ~ offset(log(exposure)), "poisson"), list(Surv(time, event) ~ 1, "cox"),
    list(y ~ cluster(id), "gaussian")
  )
  for (case in cases) {
    refit <- confirm(point(case[[1]], data, case[[2]], holdout = 0.5, lambda2 = 30))
    contrasts <- summary(emmeans::contrast(emmeans::emmeans(refit, "shop"), "trt.vs.ctrl"))
    shops <- startsWith(names(coef(refit)), "shop")
    expect_equal(contrasts$estimate, unname(coef(refit)[shops]))
    expect_equal(contrasts$SE, unname(sqrt(diag(vcov(refit)))[shops]))
  }
})

test_that("held-out rows play no part in the fit, and are balanced", {
  data$shop <- replace(as.character(data$shop), 1:5, c("one", rep("four", 4)))
  model <- sold ~ fuse(shop) + fuse(z) + splines::ns(exposure, 2)
  fit <- withr::with_seed(1, fusedreg(model, data, binomial(), holdout = 0.5, foldid = 1:900 %% 5))
  held <- as.integer(rownames(fit$holdout))
  expect_equal(c(length(held), sum(data$sold[held])), c(450, sum(data$sold) / 2), tolerance = 0.015)
  expect_equal(c(sum(held == 1), sum(held %in% 2:5)), c(0, 2))
  rest <- update(fit, data = data[-held, ], holdout = 0, foldid = (1:900 %% 5)[-held])
  expect_equal(predict(fit, data), predict(rest, data))
  expect_equal(confint(fit), confint(rest, newdata = data[held, ]))
  expect_output(print(fit), "Held out for confirm")
  withr::local_pdf(NULL)
  withr::local_seed(1)
  lined <- update(fit, y ~ . + fuse(age, degree = 1), family = "gaussian", lambda2 = 0.1)
  expect_message(plot(lined), "\\{one\\} has no estimate")
})

test_that("a table holds out cases, and clusters go whole", {
  withr::local_seed(1)
  ucb <- as.data.frame(UCBAdmissions)
  wide <- data.frame(ucb[ucb$Admit == "Admitted", 2:4], no = ucb$Freq[ucb$Admit != "Admitted"])
  long <- fusedreg(Admit ~ fuse(Dept), ucb, binomial(), weights = Freq, holdout = 0.25)
  counted <- fusedreg(cbind(no, Freq) ~ fuse(Dept), wide, binomial(), holdout = 0.25)
  for (fit in list(long, counted)) {
    held <- sum(confirm(fit)$prior.weights)
    expect_equal(c(held, fit$cv$fit$total.weight + held), c(4526 / 4, 4526), tolerance = 1e-3)
  }
  data$id <- rep(1:90, 10)
  fit <- point(y ~ cluster(id), data, holdout = 0.5)
  expect_setequal(fit$holdout$id, setdiff(1:90, fit$model$`cluster(id)`))
})

test_that("with clusters, variances are the jackknife's", {
  data$id <- rep(1:45, 20)
  fresh$id <- rep(1:50, 10)
  for (case in list(list(y ~ 1, "gaussian", 1e-8), list(Surv(time, event) ~ 1, "cox", 0.06))) {
    fit <- point(update(case[[1]], ~ . + cluster(id)), data, case[[2]])
    refit <- confirm(fit, fresh)
    plain <- update(fit, . ~ . - cluster(id), data = data, family = case[[2]], lambda2 = 60)
    shifts <- sapply(1:50, function(id) coef(confirm(plain, fresh[fresh$id != id, ])) - coef(refit))
    errors <- sqrt(rowSums(shifts^2) * 49 / 50)
    expect_equal(sqrt(diag(vcov(refit))) / errors, errors / errors, tolerance = case[[3]])
    table <- coef(summary(refit))
    expect_equal(table[, ncol(table) - 2], sqrt(diag(vcov(refit))))
    expect_equal(confint(refit)[, 2], coef(refit) + qt(0.975, 49) * sqrt(diag(vcov(refit))))
    expect_equal(anova(refit)["z", "Wald"], coef(refit)[["z"]]^2 / vcov(refit)["z", "z"])
  }
  expect_s3_class(survival::cox.zph(refit), "cox.zph")
  expect_refused(drop1(refit), "lose their variance")
  fit <- point(count ~ cluster(id), data, "poisson")
  refit <- confirm(fit, fresh)
  x <- model.matrix(refit)[1, ]
  expect_equal(
    predict(refit, merge_levels(fit, fresh[1, ]), se.fit = TRUE)$se.fit[[1]],
    sqrt(drop(x %*% vcov(refit) %*% x))
  )
})

test_that("a group with no fresh rows or no events gets a note, and no interval", {
  fit <- fusedreg(count ~ fuse(shop), data, poisson(), lambda2 = 0)
  fresh$count[fresh$shop == "d"] <- 0
  fresh <- fresh[fresh$shop != "b", ]
  expect_message(refit <- confirm(fit, fresh), "\\{d\\} has no estimate.*no events")
  expect_message(table <- tidy(fit, conf.int = TRUE, newdata = fresh), "\\{b\\}.*no fresh rows")
  expect_equal(table$term[is.na(table$conf.low)], c("shopb", "shopd"))
  expect_lt(max(sqrt(diag(vcov(refit)))), 0.3)
  fresh <- fresh[fresh$shop != "a", ]
  expect_message(table <- tidy(fit, conf.int = TRUE, newdata = fresh), "against")
  expect_true(all(is.na(table$estimate[-1])))
})

test_that("a broken line is one term of the refit, with a slope for each piece", {
  fit <- fusedreg(y ~ fuse(age, degree = 1, breaks = 45), data, lambda2 = 0)
  refit <- confirm(fit, fresh)
  expect_equal(rownames(anova(refit))[-1], "slopes(age)")
  expect_match(names(coef(refit))[3], "slopes(age)(45, ", fixed = TRUE)
  plain <- lm(y ~ pmin(age, 45) + pmax(age - 45, 0), fresh)
  expect_equal(unname(vcov(refit)), unname(vcov(plain)))
  new <- data.frame(age = c(NA, 10, 99))
  expect_equal(predict(refit, new), predict(plain, new))
  skip_if_not_installed("emmeans")
  trends <- emmeans::emtrends(refit, "age", "age", at = list(age = c(30, 60)))
  expect_equal(summary(trends)$age.trend, unname(coef(plain)[-1]))
})

test_that("more groups than glm() can refit in reasonable time are refused", {
  many <- data.frame(g = ordered(1:1001), y = sin(1:1001))
  fit <- fusedreg(y ~ fuse(g), many, lambda2 = 0)
  expect_refused(confirm(fit, transform(many, y = -y)), "1,001 groups")
})
