# The call of a tested segment, and the five states that refine it.

call_labels <- c("loss", "neutral", "gain")
state_labels <- c("deep loss", call_labels, "amplification")

check_thresholds <- function(amplification = 1, deep.loss = -1.3) {
  list(
    amplification = check_number(amplification, "amplification", 0, Inf),
    deep.loss = check_number(deep.loss, "deep.loss", -Inf, 0)
  )
}

is_significant <- function(q, settings) {
  q <= settings$fdr & q < 1
}

call_segments <- function(segments, settings) {
  called <- is_significant(segments$q, settings) & abs(segments$mean) >= settings$min.change
  segments$call <- call_labels[2 + called * sign(segments$mean)]
  segments$state <- segment_state(segments$mean, segments$call, settings)
  segments
}

# `thresholds` is from check_thresholds(), or the settings of a segmentation.
segment_state <- function(level, call, thresholds = check_thresholds()) {
  call[which(call == "gain" & level >= thresholds$amplification)] <- "amplification"
  call[which(call == "loss" & level <= thresholds$deep.loss)] <- "deep loss"
  call
}
