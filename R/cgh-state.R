# The five states of a segment, which refine its call.

call_labels <- c("loss", "neutral", "gain")
state_labels <- c("deep loss", call_labels, "amplification")

check_thresholds <- function(amplification = 1, deep.loss = -1.3) {
  list(
    amplification = check_number(amplification, "amplification", 0, Inf),
    deep.loss = check_number(deep.loss, "deep.loss", -Inf, 0)
  )
}

# `thresholds` is from check_thresholds(), or the settings of a segmentation.
segment_state <- function(level, call, thresholds = check_thresholds()) {
  call[which(call == "gain" & level >= thresholds$amplification)] <- "amplification"
  call[which(call == "loss" & level <= thresholds$deep.loss)] <- "deep loss"
  call
}
