# Checks a fit that may have been saved by another version, or edited.

# Refuses a saved object that this version cannot read.
check_format <- function(object, what) {
  format <- if (is.list(object)) object[["format"]]
  if (!is_number(format)) fail("This %s is damaged: it has no format version.", what)
  if (format > format_version) {
    fail(
      "This %s has format %s, but this version of fusedpath reads up to format %d. Update it.",
      what, format, format_version
    )
  }
}

# Refuses a fit whose fields were edited into nonsense.
check_fit <- function(fit) {
  if (!inherits(fit, "fusedlasso_path")) {
    fail("`fit` must be a fused lasso fit, but is %s.", describe(fit))
  }
  check_format(fit, "fit")
  if (!isTRUE(tryCatch(is_sound_fit(fit), error = function(error) FALSE))) {
    fail("This fit is damaged: its parts do not agree. Fit it again.")
  }
  fit
}

is_sound_fit <- function(fit) {
  groups <- fit$groups
  model <- fit$model
  all(
    is.data.frame(fit$path), nrow(fit$path) > 0, inherits(fit$control, "fusedlasso_control"),
    min(fit$path[["lambda1"]], fit$path[["lambda2"]], Inf) >= 0,
    c("lambda1", "lambda2", "nonzero", "df", "deviance", "converged", "kkt") %in% names(fit$path),
    lengths(groups[c("intercept", "runs")]) == nrow(fit$path), groups$runs >= 0,
    lengths(groups[c("first", "length", "group", "value")]) == sum(groups$runs),
    is_number(model$columns), is.character(model$family), is.list(family_of(model)),
    length(model$names) %in% c(0, model$columns),
    min(groups$first, groups$length, 1) >= 1, !anyNA(groups$value),
    max(groups$first + groups$length, 0) <= model$columns + 1, model_agrees(fit)
  )
}

model_agrees <- function(fit) {
  UseMethod("model_agrees")
}

#' @export
model_agrees.fusedlasso_path <- function(fit) {
  model <- fit$model
  all(
    length(fit$scale) == model$columns, is_sound_graph(model$graph),
    length(model$penalized) == model$graph$size,
    is.null(fit[["data"]]) || data_agree(fit$data, model$columns)
  )
}

data_agree <- function(data, columns) {
  rows <- lengths(data[c("y", "weights", "offset")])
  length(dim(data$x)) == 2 && ncol(data$x) == columns && all(rows == nrow(data$x))
}

# The data of a fit, which `purpose` needs.
kept_data <- function(fit, purpose) {
  if (is.null(fit[["data"]])) {
    fail("%s needs the data, but the fit was made with `keep.data = FALSE`.", purpose)
  }
  fit[["data"]]
}
