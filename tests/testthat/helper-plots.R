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

# Three samples as a .seg file gives them. Sample c spells its chromosome otherwise.
three_seg_samples <- function() {
  file <- withr::local_tempfile(fileext = ".seg")
  writeLines(c(
    "ID\tchrom\tloc.start\tloc.end\tnum.mark\tseg.mean",
    "a\tchr1\t1\t100\t10\t0", "a\tchr1\t111\t200\t9\t1.5", "a\tchr2\t1\t50\t5\t-2",
    "b\tchr1\t1\t150\t15\t0.5", "b\tchr1\t151\t200\t5\t0.1", "b\tchr2\t1\t50\t5\t-0.4",
    "c\t1\t1\t200\t20\t0.3", "c\t2\t1\t50\t5\t0"
  ), file)
  suppressMessages(read_seg(file))
}
