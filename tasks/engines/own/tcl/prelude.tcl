# What a script finds in its interpreter in the place of OpenSees. The host supplies
# ::sidesway::send, which hands its words to Python and gives back a status and a result.

namespace eval ::sidesway {
    # For each braced body being run: its frame's level, its file, and its first line.
    variable bodies {}
}

proc ::sidesway::ask {args} {
    lassign [send {*}$args] status result
    if {$status eq "error"} {return -code error -errorcode SIDESWAY $result}
    return $result
}

# The script's files and lines that led here, innermost first. Tcl counts the lines of a body
# from its opening brace, so those are moved to where the body stands.
proc ::sidesway::places {{most 1}} {
    variable bodies
    set found {}
    for {set level [expr {[info frame] - 2}]} {$level > 0} {incr level -1} {
        set frame [info frame $level]
        if {[dict exists $frame file]} {
            lappend found [dict get $frame file] [dict get $frame line]
        } elseif {[dict exists $bodies $level] && [dict exists $frame line]} {
            lassign [dict get $bodies $level] file first
            lappend found $file [expr {$first + [dict get $frame line] - 1}]
        }
        if {[llength $found] >= 2 * $most} break
    }
    return [join $found \n]
}

proc ::sidesway::forward {name args} {
    ask call [places [expr {$name eq "analyze" ? 100 : 1}]] $name {*}$args
}

# `pattern` and `section` may end with a body of commands.
proc ::sidesway::with_body {name args} {
    variable bodies
    set comment [lsearch -glob $args #*]
    if {$comment >= 0 && ![string match *\n* [lindex $args $comment]]} {
        set args [lrange $args 0 $comment-1]
    }
    set kinds {Plain MultipleSupport MultiSupport Fiber fiberSec NDFiber FiberThermal FiberInt}
    set body [lindex $args end]
    set least [expr {$name eq "pattern" && [lindex $args 0] eq "Plain" ? 4 : 3}]
    if {[lindex $args 0] ni $kinds || [llength $args] < $least || [string is double -strict $body]
            || [string match -* $body]} {
        return [ask call [places] $name {*}$args]
    }
    set place [places]
    ask call $place $name {*}[lrange $args 0 end-1]
    set level [expr {[info frame] + 1}]
    dict set bodies $level [split $place \n]
    set code [catch {uplevel 1 $body} result options]
    dict unset bodies $level
    if {$code != 1} return
    set trace [dict get $options -errorinfo]
    if {$place ne "" && [regexp {.*\("uplevel" body line (\d+)\)} $trace -> line]} {
        lassign [split $place \n] file first
        append trace "\n    (file \"$file\" line [expr {$first + $line - 1}])"
    }
    return -code error -errorcode [dict get $options -errorcode] -errorinfo $trace $result
}

proc ::sidesway::nothing {args} {}

proc ::sidesway::start {commands ignored seed constants variables placeholders} {
    foreach name {source open cd gets read after exit} {rename ::$name ::sidesway::tcl_$name}
    foreach name {source open cd gets read after exit} {
        interp alias {} ::$name {} ::sidesway::our_$name
    }
    interp alias {} ::quit {} ::sidesway::our_exit
    foreach name $commands {interp alias {} ::$name {} ::sidesway::forward $name}
    foreach name {pattern section} {interp alias {} ::$name {} ::sidesway::with_body $name}
    foreach name $ignored {interp alias {} ::$name {} ::sidesway::nothing}
    proc ::pset {name value} {uplevel 1 [list set $name $value]}
    set ::argv {}
    set ::argc 0
    set ::tcl_interactive 0
    expr {srand($seed)}
    # The first numbers after a small seed are small too.
    expr {rand() + rand() + rand()}
    foreach name $placeholders {set ::$name unset_$name}
    foreach name $constants {trace add variable ::$name write [list ::sidesway::constant $name]}
    foreach {name value} $variables {
        set ::$name $value
        trace add variable ::$name {read write} [list ::sidesway::first_use $name $value]
    }
}

# A variable that is read before it is set was meant to come from outside, and keeps our value.
proc ::sidesway::first_use {name value _ _ operation} {
    trace remove variable ::$name {read write} [list ::sidesway::first_use $name $value]
    if {$operation eq "write"} {
        ask replaced {} [info script] $name [set ::$name]
        set ::$name $value
    }
}

proc ::sidesway::constant {name args} {
    if {![array exists ::$name]} {ask constant {} $name [set ::$name]}
}

proc ::sidesway::our_source {args} {
    lassign [split [ask source [places] [pwd] [lindex $args end]] \n] path encoding
    uplevel 1 [list ::sidesway::tcl_source -encoding $encoding $path]
}

proc ::sidesway::our_open {name {access r} args} {
    if {![string match |* $name]} {set name [ask open {} [pwd] $name $access]}
    tcl_open $name $access {*}$args
}

proc ::sidesway::our_cd {{name .}} {tcl_cd [ask cd {} [pwd] $name]}

proc ::sidesway::our_gets {channel args} {
    if {$channel ne "stdin"} {return [uplevel 1 [list ::sidesway::tcl_gets $channel {*}$args]]}
    if {[llength $args]} {uplevel 1 [list set [lindex $args 0] {}]; return 0}
}

proc ::sidesway::our_read {args} {
    if {"stdin" ni $args} {tcl_read {*}$args}
}

proc ::sidesway::our_after {args} {
    if {[llength $args] > 1} {uplevel 1 [list ::sidesway::tcl_after {*}$args]}
}

proc ::sidesway::our_exit {{code 0}} {ask exit [places] $code}

proc ::sidesway::run {script} {
    set ::argv0 $script
    if {[catch {uplevel #0 [list source $script]} message options] == 1} {
        ask failed {} $message [dict get $options -errorinfo] [dict get $options -errorcode]
    }
}

# The part of tcllib that models use. It is ours even where tcllib is installed, so that every
# worker draws the same numbers.
namespace eval ::math::statistics {
    namespace export *
    proc random-uniform {low high count} {
        set drawn {}
        while {[llength $drawn] < $count} {lappend drawn [expr {$low + ($high - $low) * rand()}]}
        return $drawn
    }
    proc random-normal {mean deviation count} {
        set drawn {}
        while {[llength $drawn] < $count} {
            set unit [expr {sqrt(-2 * log(rand())) * cos(2 * acos(-1) * rand())}]
            lappend drawn [expr {$mean + $deviation * $unit}]
        }
        return $drawn
    }
    proc mean {values} {expr {[::tcl::mathop::+ 0.0 {*}$values] / [llength $values]}}
    proc min {values} {::tcl::mathfunc::min {*}$values}
    proc max {values} {::tcl::mathfunc::max {*}$values}
    proc var {values} {
        set mean [mean $values]
        set sum 0.0
        foreach value $values {set sum [expr {$sum + ($value - $mean) ** 2}]}
        expr {$sum / ([llength $values] - 1)}
    }
    proc stdev {values} {expr {sqrt([var $values])}}
}
package provide math::statistics 1.0
package provide math 1.2.5
