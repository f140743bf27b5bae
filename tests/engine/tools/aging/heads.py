from msgspec.structs import replace

from engine.recipe import UNTOUCHED, Look


def aged(renderer, years, **look):
    return renderer.pixels(replace(UNTOUCHED, look=Look(age=years, **{"current_age": 35, **look})))
