# Picks points out of a fit, and solves those that are not in it.

# The fit with only the points asked for, in that order, `lambda1` varying fastest.
select_points <- function(fit, lambda1 = NULL, lambda2 = NULL) {
  fit <- check_fit(fit)
  if (is.null(lambda1) && is.null(lambda2)) {
    return(fit)
  }
  wanted <- wanted_points(fit$path, lambda1, lambda2)
  rows <- match(point_keys(wanted), point_keys(fit$path))
  absent <- which(is.na(rows))
  if (length(absent) > 0) {
    solved <- Map(solve_point, list(fit), wanted$lambda1[absent], wanted$lambda2[absent])
    rows[absent] <- nrow(fit$path) + seq_along(absent)
    fit <- bind_points(c(list(fit), solved))
    warn_unconverged(take_points(fit, rows[absent]))
  }
  take_points(fit, rows)
}

# The same, for the functions that describe a single point.
select_one_point <- function(fit, lambda1, lambda2) {
  fit <- select_points(fit, lambda1, lambda2)
  if (nrow(fit$path) != 1) {
    fail("Give one `lambda1` and one `lambda2`: these leave %d points.", nrow(fit$path))
  }
  fit
}

point_keys <- function(points) {
  complex(real = points$lambda1, imaginary = points$lambda2)
}

# An omitted lambda takes the values fitted with the other, or all of them if there are none.
wanted_points <- function(path, lambda1, lambda2) {
  lambda1 <- snap_to_grid(lambda1, "lambda1", path$lambda1)
  lambda2 <- snap_to_grid(lambda2, "lambda2", path$lambda2)
  cross <- function(first, second) {
    check_grid_size(as.double(length(first)) * length(second))
    list2DF(list(lambda1 = rep(first, length(second)), lambda2 = rep(second, each = length(first))))
  }
  if (is.null(lambda1)) {
    along <- function(value) {
      own <- path$lambda1[path$lambda2 == value]
      cross(if (length(own) > 0) own else sort(unique(path$lambda1), decreasing = TRUE), value)
    }
    return(do.call(rbind, lapply(lambda2, along)))
  }
  if (!is.null(lambda2)) {
    return(cross(lambda1, lambda2))
  }
  points <- cross(lambda1, unique(path$lambda2))
  points[point_keys(points) %in% point_keys(path) | !points$lambda1 %in% path$lambda1, ]
}

# Takes a value that differs from a fitted one only by rounding to be that one.
snap_to_grid <- function(value, name, fitted) {
  if (is.null(check_lambda(value, name))) {
    return(NULL)
  }
  fitted <- unique(fitted)
  vapply(as.double(value), function(one) {
    nearest <- fitted[which.min(abs(fitted - one))]
    if (abs(nearest - one) <= 1e-14 * one) nearest else one
  }, numeric(1))
}

# The `path` and `groups` of one new point.
solve_point <- function(fit, lambda1, lambda2) {
  UseMethod("solve_point")
}

#' @export
solve_point.fusedlasso_path <- function(fit, lambda1, lambda2) {
  spec <- off_grid_spec(fit, lambda1, lambda2)
  apart <- function(a, b) abs(log(a + 1e-300) - log(b + 1e-300))
  distance <- apart(fit$path$lambda1, lambda1) + apart(fit$path$lambda2, lambda2)
  nearest <- order(!fit$path$converged, distance)[1]
  grid <- list(
    lambda1 = lambda1, lambda2 = lambda2, max.nonzero = Inf, max.groups = Inf, saturate = FALSE
  )
  solve_grid(spec, grid, start = take_points(fit, nearest)$groups)
}

off_grid_spec <- function(fit, lambda1, lambda2) {
  purpose <- sprintf("Solving (%g, %g), which is off the fitted grid,", lambda1, lambda2)
  list(model = fit$model, data = kept_data(fit, purpose), control = fit$control)
}

take_points <- function(fit, rows) {
  groups <- fit$groups
  runs <- sequence(groups$runs[rows], from = cumsum(c(1L, groups$runs))[rows])
  per_point <- names(groups) %in% c("intercept", "runs")
  fit$groups <- c(lapply(groups[per_point], `[`, rows), lapply(groups[!per_point], `[`, runs))
  fit$path <- list2DF(lapply(fit$path, `[`, rows))
  fit
}

# The first fit, with the points of them all.
bind_points <- function(fits) {
  fit <- fits[[1]]
  bind <- function(part) {
    fields <- stats::setNames(nm = names(fit[[part]]))
    lapply(fields, function(field) {
      unlist(lapply(fits, function(one) {
        values <- .subset2(one[[part]], field)
        if (is.null(values)) rep(NA, nrow(one$path)) else values
      }))
    })
  }
  fit[c("path", "groups")] <- list(list2DF(bind("path")), bind("groups"))
  fit
}
