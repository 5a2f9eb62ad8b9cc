# The proposals, or the acceptance rate, among whatever else a rejection sampler returns.

NOT_MEASURED <- "theor|expect|true|exact|bound|time|seed|^(m|c|size|dim|mean|var|sd)$"
PROPOSALS <- "prop|tries|try|trial|attempt|iter|total|cand|generated|count|step|loop"
SHARES <- "rate|ratio($|[^n])|frac|prob|eff|pct|percent|proportion"
AVERAGES <- "avg|average|mean|per.?(draw|sample|accept)"
LEAST_PERCENT <- 10 # a "rate" between 1 and this may be proposals for each draw

# Which of `parts` to go by, or NULL. `kept` is the number of draws.
choose_effort <- function(parts, kept) {
  labels <- labels_of(parts)
  numbers <- vapply(parts, function(x) (is.numeric(x) || is.logical(x)) && !anyNA(x), NA)
  open <- numbers & lengths(parts) > 0 & !grepl(NOT_MEASURED, labels)
  single <- lengths(parts) == 1
  # A count of the accepted says nothing of the effort, nor does a copy of n.
  value <- vapply(parts, function(x) if (is.numeric(x) && length(x) == 1) x + 0 else 0, 0)
  open <- open & !(value == kept & kept > 1 & grepl("acc|kept|^n$", labels))
  counts <- open & grepl(PROPOSALS, labels) & !grepl(paste0(SHARES, "|", AVERAGES), labels)
  preferred <- list(
    counts & value == max(0, value[counts]), # beside `total`, a `count` counts the draws
    grepl(paste0(SHARES, "|acc|reject|", PROPOSALS), labels),
    sum(open) == 1 & (single | labels == "" | vapply(parts, is_whole, NA))
  )
  for (fits in preferred) {
    chosen <- c(which(open & fits & single), which(open & fits))[1]
    if (!is.na(chosen)) return(chosen)
  }
  NULL
}

# From a part with one entry for each draw, or for each proposal.
add_up <- function(x, label, kept) {
  if (is.logical(x)) {
    length(x) # a flag for each proposal
  } else if (is_whole(x)) {
    sum(x) + if (grepl("reject", label)) kept else 0
  } else if (NROW(x) == kept && (label == "" || grepl(SHARES, label))) {
    if (is_whole(round(1 / x, 6))) round(sum(1 / x)) else NaN # one over each draw's tries
  } else if (grepl("reject", label)) {
    kept + NROW(x)
  } else {
    if (grepl("prop|cand", label)) NROW(x) else NaN
  }
}

as_effort <- function(x, label, kept) {
  if (learned$percent) x <- x / 100
  if (grepl("reject", label)) {
    if (grepl(SHARES, label)) 1 - x else kept + x
  } else if (grepl(AVERAGES, label) && x > 1) {
    1 / x
  } else {
    x
  }
}

effort_in <- function(parts, kept, form) {
  if (!form$rejection || length(parts) == 0) {
    return(NaN)
  }
  labels <- labels_of(parts)
  if (!identical(labels, learned$effort_labels) || kept > learned$effort_kept) {
    learned$effort_labels <- labels
    learned$effort_kept <- kept
    learned$effort <- chosen <- choose_effort(parts, kept)
    # A data frame repeats a total in every row.
    x <- if (length(chosen)) parts[[chosen]]
    learned$repeated <- length(x) > 1 && all(x == x[1]) && (!is_whole(x) || x[1] >= kept)
    is_share <- any(grepl(SHARES, labels[chosen])) && !any(grepl(AVERAGES, labels[chosen]))
    learned$percent <- is_share && (grepl("pct|percent", labels[chosen]) || x[1] > LEAST_PERCENT)
  }
  x <- if (length(learned$effort)) parts[[learned$effort]]
  if (length(x) == 0 || anyNA(x) || !(is.numeric(x) || is.logical(x))) {
    return(NaN)
  }
  label <- labels[learned$effort]
  if (length(x) == 1 || learned$repeated) as_effort(x[1], label, kept) else add_up(x, label, kept)
}
