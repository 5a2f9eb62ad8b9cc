# Loops that keep only sums or counts of their draws. What goes into those counts as shown.

ASSIGNMENTS <- c("<-", "=")
COMPARISONS <- c("<", "<=", ">", ">=", "==")
JOINS <- c("c", "append", "rbind", "cbind")

assignments_in <- function(e) {
  if (!is.call(e) || callee_of(e) == "function") {
    return(NULL)
  }
  if (callee_of(e) %in% ASSIGNMENTS) list(e) else unlist(lapply(as.list(e)[-1], assignments_in))
}

# As total <- total + x, or counts[k] <- counts[k] + 1.
is_tally <- function(e) {
  callee_of(e) %in% ASSIGNMENTS && callee_of(e[[3]]) == "+" && identical(e[[3]][[2]], e[[2]])
}

# As `if (x <= limit) count <- count + 1`. It gives "x". `made` names what the loop sets.
compared_to_count <- function(e, made) {
  if (callee_of(e) != "if" || length(e) != 3 || !callee_of(e[[2]]) %in% COMPARISONS) {
    return(NULL)
  }
  only <- if (callee_of(e[[3]]) == "{" && length(e[[3]]) == 2) e[[3]][[2]] else e[[3]]
  names <- intersect(all.vars(e[[2]]), made)
  if (is_tally(only) && length(names) == 1) names
}

# `loop`, with `show(name)` before the first tally of each number that its passes make.
with_tallies_shown <- function(loop, show) {
  made <- Filter(Negate(is_tally), assignments_in(loop))
  keeps <- function(e) !is.name(e[[2]]) || callee_of(e[[3]]) %in% JOINS
  kept <- unlist(lapply(Filter(keeps, made), all.vars))
  made <- unlist(lapply(made, function(e) all.vars(e[[2]])[1]))
  unseen <- setdiff(made, kept)
  visit <- function(e) {
    counted <- compared_to_count(e, made)
    if (is_tally(e)) counted <- setdiff(all.vars(e), all.vars(e[[2]])[1])
    if (length(counted)) {
      names <- intersect(counted, unseen)
      unseen <<- setdiff(unseen, names)
      return(if (length(names)) as.call(c(as.name("{"), lapply(names, show), e)) else e)
    }
    if (callee_of(e) %in% c("{", "if", "for", "while", "repeat")) {
      for (i in seq_along(e)[-1]) if (is.call(e[[i]])) e[[i]] <- visit(e[[i]])
    }
    e
  }
  visit(loop)
}
