# Making a site's values again, from the statements that it depends on.

WORTH_COMPILING <- 0.05 # seconds that a loop has taken so far

known_steps <- list()
remembered <- new.env()

# A statement, parsed once. A loop is compiled once it has cost about what that does.
step_for <- function(id, text, loops) {
  key <- paste(id, text)
  if (is.null(known_steps[[key]])) {
    code <- as.call(c(as.name("{"), as.list(parse_statement(id, text))))
    spent <- 0
    known_steps[[key]] <<- function() {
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
  known_steps[[key]]
}

has_state <- function(x) {
  if (is.list(x)) {
    any(vapply(x, has_state, NA))
  } else {
    is.environment(x) || isS4(x) || (is.function(x) && !identical(environment(x), globalenv()))
  }
}

# A function that brings the globals to where they stood. What is not random is worked out once.
restorer <- function(statements, set_here, version) {
  runs <- lapply(statements, function(statement) {
    step <- step_for(statement$id, statement$text, statement$loops)
    run <- if (statement$fails) function() tolerate(step()) else step
    if (statement$random) {
      return(run)
    }
    key <- paste(statement$position, statement$sets[1], version)
    function() {
      if (!is.null(remembered[[key]])) {
        return(list2env(remembered[[key]], globalenv()))
      }
      run()
      values <- mget(intersect(statement$sets, names(globalenv())), globalenv())
      if (length(values) && !has_state(values)) remembered[[key]] <- values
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
  ear <- new_ear()
  points <- if (length(keys)) point_of(keys) else ".seen"
  on.exit(listen())
  callCC(function(done) {
    listen(points = points, function(point, value) {
      wanted <- length(keys) == 0 || point %in% points
      if (wanted && ear$hear(point, value) && length(keys) && !any(endsWith(keys, "#0"))) {
        if (all(keys %in% names(ear$heard()))) done(NULL)
      }
      value
    })
    work
  })
  ear$heard()
}

# A generic finds the author's methods only if it is called from where they can be seen.
from_top_level <- function(f) {
  as.function(alist(... = , .f(...)), envir = list2env(list(.f = f), parent = globalenv()))
}

# A function like `f` that gives the roots of its outputs: those of `keys`, or else all.
with_roots <- function(f, keys) {
  if (identical(keys, "returned")) {
    f <- from_top_level(f)
    return(function(...) list(returned = f(...)))
  }
  frame <- NULL
  note_frame <- function() if (is.null(frame)) frame <<- parent.frame()
  body(f) <- call("{", as.call(list(note_frame)), body(f))
  f <- from_top_level(f)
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
  restore <- restorer(site$statements, site$set_here, site$version)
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
  rooted <- with_roots(f, keys)
  each_time <- function(...) {
    if (site$restores) restore()
    finish(rooted(...))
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
  if (length(site$shown)) {
    function() {
      shown <- overhear(if (site$last$fails) tolerate(step()) else step(), site$shown)
      shown <- unname(shown[site$shown])
      list(value = if (length(shown) == 1) shown[[1]] else do.call(cbind, lapply(shown, c)))
    }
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
  flattens <- form$columns == 1 && (site$own_size || "count" %in% site$slots)
  finish <- finisher(site$outputs, form, flattens)
  call <- site_call(site, unique(sub("/.*", "", site$outputs)), finish)
  if (site$is_function) function_runner(call, site, form) else function(size) call(1)
}
