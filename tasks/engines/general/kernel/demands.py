"""What is kept of the steps that converge: the stories' drifts and the floors' motion."""

from sidesway.tasks.engines.fast.jit import Row, called, inline
from sidesway.tasks.engines.fast.lanes import Vector, choose, maximum, short_loops
from sidesway.tasks.engines.general.kernel.layout import System
from sidesway.tasks.engines.general.kernel.terms import gather, span
from sidesway.tasks.engines.general.kernel.vectors import fill, get, put, size_of


@called
def note_demands(system: System, done: int, shaking: int) -> None:
    """`shaking` are the lanes that are done with a step of their record, and not of its tail."""
    short_loops()
    head, tables, zero = system.head[0], system.tables, fill(0.0)
    rate, peak, weight = get(head.rate), zero, choose(done, get(head.weight), zero)
    count = system.stories.size // system.grounds.size
    for direction in range(system.grounds.size):
        ground = system.grounds[direction]
        drive, speed = get(ground.drive), get(ground.velocity)
        speed = choose(done, speed + (get(ground.acceleration) + drive) / rate, speed)
        put(ground.velocity, speed)
        put(ground.acceleration, choose(done, drive, get(ground.acceleration)))
        for index in range(direction * count, (direction + 1) * count):
            story, drift = (
                system.stories[index],
                get(system.rows[tables.first_story_row + index].strain),
            )
            peak = maximum(size_of(drift) * get(ground.shaken), peak)
            _raise(story.peak, drift, shaking)
            put(story.rest, choose(done, get(story.rest) + weight * drift, get(story.rest)))
        for index in range(direction * (count + 1), (direction + 1) * (count + 1)):
            floor = system.floors[index]
            moved = gather(system.pool, span(tables.floors, index), zero)
            velocity = rate * (moved - get(floor.displacement)) - get(floor.velocity)
            acceleration = rate * (velocity - get(floor.velocity)) - get(floor.acceleration)
            put(floor.displacement, choose(done, moved, get(floor.displacement)))
            put(floor.velocity, choose(done, velocity, get(floor.velocity)))
            put(floor.acceleration, choose(done, acceleration, get(floor.acceleration)))
            _raise(floor.top_velocity, velocity + speed, shaking)
            _raise(floor.top_acceleration, acceleration + drive, shaking)
    _raise(head.peak, peak, done)


@inline
def _raise(peak: Row, value: Vector, lanes: int) -> None:
    put(peak, choose(lanes, maximum(size_of(value), get(peak)), get(peak)))
