# The proposals, or the acceptance rate, among whatever else a rejection sampler returns.

NOT_MEASURED <- paste0(
  "theor|expect|true|exact|bound|time|seed|estim|optim|area|error|^pi|[._]pi$|param|lam|",
  "^(m|c|size|dim|mean|var|variance|sd)$"
)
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
  # Fewer than the draws are no count of proposals, unless the name insists: the batches, say.
  insists <- grepl(paste0(SHARES, "|", AVERAGES, "|acc|reject|prop|tries|trial|attempt"), labels)
  open <- open & !(single & value < kept & nzchar(labels) & !insists)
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

# How to get proposals, or a rate, from a part like `x`: a function of the part and of `kept`.
effort_reader <- function(x, label, kept) {
  is_share <- grepl(SHARES, label) && !grepl(AVERAGES, label)
  rejects <- grepl("reject", label)
  # A data frame repeats a total in every row.
  is_total <- length(x) == 1 || (all(x == x[1]) && (!is_whole(x) || x[1] >= kept))
  if (is_total && is_share) {
    whole <- if (grepl("pct|percent", label) || x[1] > LEAST_PERCENT) 100 else 1
    function(x, kept) if (rejects) 1 - x[1] / whole else x[1] / whole
  } else if (is_total && grepl(AVERAGES, label) && x[1] > 1) {
    function(x, kept) 1 / x[1]
  } else if (is_total) {
    function(x, kept) x[1] + rejects * kept
  } else if (is.logical(x) || NROW(x) != kept) { # an entry for each proposal, or for each reject
    says_so <- is.logical(x) || grepl("prop|cand|reject", label)
    if (says_so) function(x, kept) NROW(x) + rejects * kept
  } else if (is_whole(x)) { # each draw's tries
    function(x, kept) sum(x) + rejects * kept
  } else if (is_whole(round(1 / x, 6))) {
    function(x, kept) round(sum(1 / x))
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
    learned$effort_part <- chosen <- choose_effort(parts, kept)
    learned$read_effort <- if (length(chosen)) effort_reader(parts[[chosen]], labels[chosen], kept)
  }
  read <- learned$read_effort
  effort <- if (!is.null(read)) read(parts[[learned$effort_part]], kept)
  if (is.numeric(effort) && length(effort) == 1) effort else NaN
}
