"""Taking surface reflection off the skin, or adding to it."""

from engine.tools.tool import Tool

TOOL = Tool(
    __name__, "skin", (), also_used=lambda recipe: bool(recipe.shine and recipe.shine.amount)
)
