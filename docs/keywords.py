"""Let the Python reference show a function's keywords.

Griffe looks through a decorator, and would show `run(options)`. Users call the decorated function.
"""

import inspect
from typing import Any

import griffe


class Keywords(griffe.Extension):
    def on_function_instance(self, *, node: Any, func: griffe.Function, **_: Any) -> None:
        called = getattr(node.parent.obj, node.name, None)
        if not hasattr(called, "__signature__"):
            return
        parameters = inspect.signature(called).parameters.values()
        func.parameters = griffe.Parameters(
            *(
                griffe.Parameter(each.name, kind=griffe.ParameterKind[each.kind.name.lower()])
                for each in parameters
            )
        )
        func.docstring.value = inspect.getdoc(called)
