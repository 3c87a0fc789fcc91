# What a plot drew, as the device recorded it: the arguments of each call of a graphics primitive.
plot_steps <- function(code, primitive) {
  withr::local_pdf(NULL)
  grDevices::dev.control("enable")
  force(code)
  steps <- lapply(grDevices::recordPlot()[[1]], function(step) as.list(step[[2]]))
  lapply(Filter(function(step) identical(step[[1]]$name, primitive), steps), `[`, -1)
}

# The labels that were given to axis `side`, named places on it.
axis_labels <- function(code, side) {
  labelled <- function(step) step[[1]] == side && is.character(step[[3]])
  step <- Filter(labelled, plot_steps(code, "C_axis"))[[1]]
  stats::setNames(step[[2]], step[[3]])
}
