# fusedreg() beside glm() and cv.glmnet(), on the same splits, dummies and folds, and one thread.
#
# Usage: Rscript bench/fusedreg.R FOLDER [time] [accuracy]
#        Rscript bench/fusedreg.R picture
#
# FOLDER holds rent.rda, from the package catdata, and dataCar.rda, from insuranceData. The default
# is `time`. `picture` draws man/figures/fusedreg.png, and needs no folder.

source("inst/scripts/workload.R")
options(fusedpath.threads = 1)

read_problems <- function(folder) {
  read <- function(name) get(load(file.path(folder, paste0(name, ".rda"))))
  rent <- read("rent")
  rent$area <- factor(rent$area)
  rent$quality <- ordered(rent$good + 2 * rent$best, labels = c("fair", "good", "best"))
  cars <- read("dataCar")
  list(
    rent = list(
      data = rent, y = rent$rentm, family = stats::gaussian(), splits = 20,
      formula = rentm ~ fuse(area) + fuse(year) + fuse(size) + fuse(rooms) + fuse(quality) +
        warm + central + tiles + bathextra + kitchen
    ),
    dataCar = list(
      data = cars, y = cars$numclaims, family = stats::poisson(), splits = 10,
      offset = log(cars$exposure),
      formula = numclaims ~ fuse(veh_value) + fuse(veh_body) + fuse(veh_age) + fuse(agecat) +
        fuse(area) + gender + offset(log(exposure))
    )
  )
}

# The design of a fit for any rows: its bare columns, then a dummy for each level or bin.
dummies <- function(fit, data) {
  Matrix::Matrix(stats::model.matrix(fit, data)[, -1], sparse = TRUE)
}

fit_fused <- function(problem, rows, foldid, adaptive = FALSE) {
  arguments <- list(problem$formula, problem$data[rows, ], problem$family)
  do.call(fusedreg, c(arguments, list(foldid = foldid, adaptive = adaptive)))
}

# As in fusedreg(), the bare columns have no penalty.
fit_lasso <- function(problem, rows, foldid, x, bare) {
  glmnet::cv.glmnet(x, problem$y[rows],
    family = problem$family$family, offset = problem$offset[rows], foldid = foldid,
    penalty.factor = as.double(seq_len(ncol(x)) > bare)
  )
}

# The held-out deviance and the number of free effects of each method, on one split of 3 to 1.
score_split <- function(problem, seed) {
  set.seed(seed)
  train <- sample(nrow(problem$data), 0.75 * nrow(problem$data))
  foldid <- sample(rep_len(1:10, length(train)))
  fits <- lapply(c(FALSE, TRUE), fit_fused, problem = problem, rows = train, foldid = foldid)
  x <- dummies(fits[[1]], problem$data)
  offset <- if (is.null(problem$offset)) numeric(nrow(x)) else problem$offset
  score <- function(eta, effects) {
    deviances <- problem$family$dev.resids(problem$y[-train], problem$family$linkinv(eta), 1)
    c(deviance = mean(deviances), effects = effects)
  }
  linear <- function(beta) {
    score(drop(as.matrix(cbind(1, x[-train, ]) %*% beta)) + offset[-train], sum(beta[-1] != 0))
  }
  fused <- function(fit, s) {
    groups <- fused_groups(fit, s)
    free <- nrow(groups) - length(unique(groups$term)) + sum(fit$layout$bare$kept)
    score(predict(fit, problem$data[-train, ], s = s), free)
  }
  lasso <- fit_lasso(problem, train, foldid, x[train, ], sum(fits[[1]]$layout$bare$kept))
  cbind(
    "`glm()`" = linear(glm_coefficients(problem, x, train, offset, fits[[1]]$layout$terms)),
    "`cv.glmnet()`" = linear(as.vector(coef(lasso, s = "lambda.min"))),
    "`fusedreg()`" = fused(fits[[1]], "lambda.min"),
    "`fusedreg()`, 1se" = fused(fits[[1]], "lambda.1se"),
    "adaptive" = fused(fits[[2]], "lambda.min"),
    "adaptive, 1se" = fused(fits[[2]], "lambda.1se")
  )
}

# Each term's first level is the reference.
glm_coefficients <- function(problem, x, train, offset, terms) {
  used <- setdiff(seq_len(ncol(x)), vapply(terms, function(term) term$columns[1], 1))
  fit <- stats::glm.fit(cbind(1, as.matrix(x[train, used])), problem$y[train],
    offset = offset[train], family = problem$family
  )
  beta <- replace(numeric(ncol(x) + 1), c(1, used + 1), fit$coefficients)
  replace(beta, is.na(beta), 0)
}

accuracy <- function(problem, name) {
  scores <- simplify2array(lapply(seq_len(problem$splits), score_split, problem = problem))
  deviances <- scores["deviance", , ]
  excess <- 100 * (sweep(deviances, 2, deviances[1, ], "/") - 1)
  data.frame(
    Data = name, Method = rownames(deviances), Deviance = sprintf("%.4f", rowMeans(deviances)),
    `Against glm, %` = sprintf(
      "%+.2f (%.2f)", rowMeans(excess), apply(excess, 1, stats::sd) / sqrt(problem$splits)
    ),
    Effects = rowMeans(scores["effects", , ]), check.names = FALSE
  )
}

# Our time runs from the data frame, and glmnet's from the finished sparse dummies.
timing <- function(problem, name) {
  set.seed(1)
  rows <- seq_len(nrow(problem$data))
  foldid <- sample(rep_len(1:10, length(rows)))
  fit <- fit_fused(problem, rows, foldid)
  x <- dummies(fit, problem$data)
  lasso <- function() fit_lasso(problem, rows, foldid, x, sum(fit$layout$bare$kept))
  lasso()
  theirs <- seconds(lasso, calls = 2)
  ours <- vapply(c(FALSE, TRUE), function(adaptive) {
    seconds(function() fit_fused(problem, rows, foldid, adaptive), calls = 2)
  }, 1)
  data.frame(
    Data = name, `cv.glmnet(), s` = theirs, `fusedreg(), s` = ours[1], Ratio = ours[1] / theirs,
    `Adaptive, ratio` = ours[2] / theirs, check.names = FALSE
  )
}

# Recurrence in a trial of chemotherapy for colon cancer.
draw_picture <- function() {
  set.seed(2)
  trial <- survival::colon[survival::colon$etype == 1, ]
  trial$sex <- factor(trial$sex, labels = c("female", "male"))
  fit <- fusedreg(Surv(time, status) ~ fuse(rx) + fuse(nodes) + fuse(sex), trial, "cox")
  grDevices::png("man/figures/fusedreg.png", 1080, 330, res = 120)
  on.exit(grDevices::dev.off())
  plot(fit, s = "lambda.1se")
}

arguments <- commandArgs(trailingOnly = TRUE)
if (identical(arguments, "picture")) {
  draw_picture()
} else {
  if (length(arguments) == 0) stop("Give the folder that holds rent.rda and dataCar.rda.")
  problems <- read_problems(arguments[1])
  tables <- list(time = timing, accuracy = accuracy)
  writeLines(c(describe_machine(), ""))
  for (name in if (length(arguments) > 1) arguments[-1] else "time") {
    print_table(do.call(rbind, Map(tables[[name]], problems, names(problems))))
  }
}
