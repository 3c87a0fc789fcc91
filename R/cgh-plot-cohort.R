# Plots of many samples.

draw_frequency <- function(cohort, axis, ...) {
  samples <- max(length(unique(cohort$segments$sample)), 1)
  main <- paste("Gains and losses in", counted(samples, "sample"))
  defaults <- list(y = c(-100, 100), ylab = "Samples (%)", main = main, yaxt = "n")
  draw_genome_frame(axis, defaults, ...)
  ticks <- Filter(function(tick) abs(tick) <= 100, graphics::axTicks(2))
  graphics::axis(2, ticks, abs(ticks), las = 1)
  for (call in c("gain", "loss")) {
    called <- take_rows(cohort$segments, cohort$segments$call == call)
    steps <- coverage_steps(along_axis(called, axis))
    height <- steps$depth * (if (call == "gain") 100 else -100) / samples
    colour <- call_colours()[[call]]
    graphics::polygon(steps$at, height, col = colour, border = colour)
  }
  graphics::abline(h = 0, col = ink[["grey"]])
  draw_legend(c("Gain", "Loss"), fill = call_colours()[c("gain", "loss")], border = NA)
}

# The outline of the number of samples whose segments cover each place.
coverage_steps <- function(segments) {
  segments <- take_rows(segments, order(segments$start))
  # Where a sample's segments overlap, it counts once.
  furthest_before <- function(end) c(-Inf, cummax(end))[seq_along(end)]
  start <- pmax(segments$start, stats::ave(segments$end, segments$sample, FUN = furthest_before))
  at <- c(start, pmax(segments$end, start))
  change <- rep(c(1, -1), each = nrow(segments))
  places <- sort(unique(at))
  after <- cumsum(rowsum(change, match(at, places)))
  list(at = rep(places, each = 2), depth = c(rbind(c(0, after)[seq_along(after)], after)))
}

draw_heatmap <- function(cohort, axis, zlim = c(-1.5, 1.5), ...) {
  scale <- colour_scale(check_numbers(zlim, "zlim", 2, "end of the scale"), signed = TRUE)
  count <- length(cohort$samples)
  named <- count <= 150
  names <- room_for_names(if (named) cohort$samples else " ", 2)
  old <- graphics::par(mar = pmax(names$mar, c(0, 0, 0, 6.5)))
  on.exit(graphics::par(old))
  main <- paste("Copy number in", counted(count, "sample"))
  defaults <- list(y = c(0, count), ylab = "", main = main, yaxt = "n", yaxs = "i")
  draw_genome_frame(axis, defaults, ...)
  graphics::rect(min(axis$from), 0, max(axis$to), count, col = "grey88", border = NA)

  # The largest changes come last, and an outline keeps the narrowest in sight.
  segments <- along_axis(cohort$segments, axis)
  segments <- take_rows(segments, order(abs(segments$mean)))
  top <- count + 1 - match(segments$sample, cohort$samples)
  shade <- 1 + (length(scale$colours) - 1) * (segments$mean - scale$limits[1]) / diff(scale$limits)
  colours <- scale$colours[round(pmin(pmax(shade, 1), length(scale$colours)))]
  graphics::rect(segments$start, top - 1, segments$end, top,
    col = colours, border = colours, lwd = min(1, 50 / count)
  )
  graphics::segments(axis$from, 0, axis$from, count, col = "grey40")
  graphics::box()
  if (named) draw_names(names, count:1 - 0.5) else graphics::title(ylab = "Samples", line = 1)
  draw_key(scale, "Log2 ratio")
}
