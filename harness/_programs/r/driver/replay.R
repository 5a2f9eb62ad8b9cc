# Making a site's values again, from the statements that it depends on.

MOST_IN_ONE_DRAW <- 10 # a vector no longer than this may be a single draw
WORTH_COMPILING <- 0.05 # seconds that a loop has taken so far

steps_by_id <- new.env()

# A statement, parsed once. A loop is compiled once it has cost about what that does.
step_for <- function(id, text, loops) {
  key <- paste(id, text)
  key <- if (nchar(key, "bytes") > 5000) as.character(id) else key
  if (is.null(steps_by_id[[key]])) {
    code <- as.call(c(as.name("{"), as.list(parse_statement(id, text))))
    spent <- 0
    steps_by_id[[key]] <- function() {
      if (!loops) {
        return(eval(code, globalenv()))
      }
      started <- processor_time()
      on.exit(if ((spent <<- spent + processor_time() - started) > WORTH_COMPILING) {
        code <<- compiler::compile(code, globalenv(), list(suppressAll = TRUE))
        loops <<- FALSE
      })
      eval(code, globalenv())
    }
  }
  steps_by_id[[key]]
}

# A function that brings the globals to where they stood. What is not random is worked out once.
restorer <- function(statements, set_here) {
  runs <- lapply(statements, function(statement) {
    step <- step_for(statement$id, statement$text, statement$loops)
    run <- if (statement$fails) function() tolerate(step()) else step
    if (statement$random) {
      return(run)
    }
    values <- NULL
    function() {
      if (is.null(values)) {
        run()
        values <<- mget(intersect(statement$sets, names(globalenv())), globalenv())
        if (any(vapply(values, is.environment, NA))) values <<- NULL
      } else {
        list2env(values, globalenv())
      }
    }
  })
  set_here <- lapply(set_here, from_text)
  function() {
    for (run in runs) run()
    if (length(set_here)) list2env(set_here, globalenv())
  }
}

from_text <- function(text) unserialize(charToRaw(text))

# The values that `work` shows, by key. With `keys`, it is broken off when it has shown them all.
overhear <- function(work, keys = NULL) {
  shown <- passes <- list()
  points <- if (length(keys)) sub("^shown:(.*)#.*", "\\1", keys) else ".seen"
  on.exit(listen())
  callCC(function(done) {
    listen(points = points, function(point, value) {
      if (length(keys) && !point %in% points) {
        return(value)
      }
      passes[[point]] <<- pass <- sum(passes[[point]], 1)
      if (pass <= MOST_CALLS) shown[[shown_key(point, pass)]] <<- value
      if (length(keys) && all(keys %in% names(shown))) done(NULL)
      value
    })
    work
  })
  shown
}

# A function like `f` that gives the roots of its outputs: those of `keys`, or else all.
with_roots <- function(f, keys) {
  if (identical(keys, "returned")) {
    return(function(...) list(returned = f(...)))
  }
  frame <- NULL
  note_frame <- function() if (is.null(frame)) frame <<- parent.frame()
  body(f) <- call("{", as.call(list(note_frame)), body(f))
  only_shown <- length(keys) > 0 && all(startsWith(keys, "shown:"))
  hears <- length(keys) == 0 || any(startsWith(keys, "shown:"))
  function(...) {
    frame <<- NULL
    returned <- failure <- NULL
    work <- function() {
      tryCatch(returned <<- list(returned = f(...)), error = function(e) failure <<- e)
    }
    shown <- if (hears) overhear(work(), if (only_shown) keys) else work()[0]
    locals <- if (!only_shown && !is.null(frame)) locals_of(frame, ...names())
    roots <- c(returned, shown, locals)
    lost <- length(roots) == 0 || !all(keys %in% names(roots))
    if (!is.null(failure) && (lost || is_overdue())) stop(failure)
    roots
  }
}

# The author's own arguments, for the parameters that have no slot.
kept_arguments <- function(site) {
  as_code <- function(value) if (is.language(value)) call("quote", value) else value
  kept <- lapply(site$kept, function(x) {
    if (is.null(x$expression)) as_code(from_text(x$packed)) else str2lang(x$expression)
  })
  c(kept, if (nzchar(site$dots)) lapply(from_text(site$dots), as_code))
}

# A function of the call's number. It gives what `finish` makes of the roots that `keys` name.
site_call <- function(site, keys, finish) {
  clear_globals()
  restore <- restorer(site$statements, site$set_here)
  if (!site$is_function) {
    take <- value_taker(site)
    return(function(.i) {
      restore()
      finish(take())
    })
  }
  restore()
  f <- get(site$name, globalenv(), mode = "function")
  plain <- identical(finish, returned_as_is)
  rooted <- if (!plain) with_roots(f, keys)
  each_time <- function(...) {
    if (site$restores) restore()
    if (plain) f(...) else finish(rooted(...))
  }
  callee <- if (plain && !site$restores) f else each_time
  make_call(callee, if (identical(callee, f)) site$name else ".call", site, kept_arguments(site))
}

returned_as_is <- function(roots) roots[["returned"]]

value_taker <- function(site) {
  if (length(site$variables)) {
    return(function() lapply(site$variables, function(name) globalenv()[[name]]))
  }
  step <- step_for(site$last$id, site$last$text, site$last$loops)
  if (nzchar(site$shown)) {
    function() list(value = overhear(step(), site$shown)[[site$shown]])
  } else {
    function() list(value = step())
  }
}

# What the judge is to read, from the roots of one run.
finisher <- function(keys, form, flattens) {
  pickers <- lapply(keys, picker)
  if (length(keys) > 1) {
    return(function(roots) {
      columns <- lapply(pickers, function(pick) table_of(pick(roots)))
      if (length(unique(vapply(columns, NROW, 0))) > 1) wrong_shape("columns of unequal lengths")
      table <- do.call(cbind, columns)
      if (form$columns == 1) c(t(table)) else table
    })
  }
  if (keys == "returned" && !flattens) {
    return(returned_as_is)
  }
  pick <- pickers[[1]]
  function(roots) {
    x <- pick(roots)
    if (form$columns != 1 || (keys == "returned" && form$rejection)) {
      return(x)
    }
    table <- table_of(x)
    if (is.matrix(table)) c(t(table)) else if (is.null(table) || keys == "returned") x else table
  }
}

site_runner <- function(site, form) {
  subject <- list(site[c("statements", "name", "outputs", "slots", "variables", "shown")], form)
  if (!identical(subject, learned$subject)) { # what one reading taught says nothing of another
    rm(list = names(learned), envir = learned)
    learned$size <- -1
    learned$subject <- subject
  }
  finish <- finisher(site$outputs, form, form$columns == 1 && (site$own_size || "count" %in% site$slots))
  call <- site_call(site, unique(sub("/.*", "", site$outputs)), finish)
  if (site$is_function) function_runner(call, site, form) else function(size) call(1)
}

rows_in <- function(output) {
  if (length(output$shape) == 1 && output$shape <= MOST_IN_ONE_DRAW) 1 else c(output$shape, 1)[1]
}

probe <- function(site, rows, words, seconds, ignore_seeds) {
  start_watching(words, ignore_seeds = ignore_seeds)
  runs <- list()
  outputs <- NULL
  spent <- 0
  failure <- attempt_within(seconds, {
    call <- site_call(site, NULL, identity)
    run <- if (site$is_function) probing_runner(call, site, rows) else call
    runs[[1]] <- run(1)
    spent <- consumed
    outputs <- outputs_of(runs[[1]], Inf)
    wanted <- if (length(outputs)) ceiling(rows / max(vapply(outputs, rows_in, 0))) else 1
    while (length(runs) < wanted) {
      runs[[length(runs) + 1]] <- run(length(runs) + 1)
      spent <- consumed
    }
    NULL
  })$failure
  if (is.null(outputs) || !(is.null(failure) || failure$overdue)) {
    return(list(failure = failure))
  }
  outputs <- lapply(outputs, function(output) {
    pick <- picker(output$key)
    most <- max(SAMPLE_VALUES, rows * min(utils::tail(c(1, output$shape), 1), MOST_IN_ONE_DRAW))
    later <- lapply(runs[-1], function(roots) {
      table <- table_of(tolerate(pick(roots)))
      if (is.matrix(table)) t(table) else table
    })
    output$sample <- first_values(c(output$sample, unlist(later)), most)
    output
  })
  list(
    outputs = outputs, points = describe_points(grep("^shown:", names(runs[[1]]), value = TRUE)),
    runs = length(runs), consumed = spent, library = library_calls
  )
}

# Code that was written for one uniform is handed one at a time.
probing_runner <- function(call, site, rows) {
  scope <- environment(call)
  names <- names(site$slots)[site$slots == "uniforms"]
  list2env(list(.size = rows, .seeds = site$seeds, .calls = 0, .whole = TRUE), scope)
  if (length(names) && !"count" %in% site$slots) {
    give_uniforms(scope, names, rows)
    together <- tolerate(outputs_of(call(1), Inf))
    if (length(together) == 0 || max(vapply(together, rows_in, 0)) < rows / 2) rows <- 1
    consumed <<- 0
  }
  function(i) {
    give_uniforms(scope, names, rows)
    call(i)
  }
}
