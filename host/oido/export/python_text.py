"""Two cuts of the MicroPython module's typed source: what a board runs, and a stub."""

import ast

_NATIVE_HALF = "_oido"


class _Runnable(ast.NodeTransformer):
    def visit_ImportFrom(self, node: ast.ImportFrom) -> ast.AST | None:
        return None if node.module == _NATIVE_HALF else node

    def visit_If(self, node: ast.If) -> ast.AST | None:
        return None if ast.unparse(node.test) == "TYPE_CHECKING" else self.generic_visit(node)

    def visit_Expr(self, node: ast.Expr) -> ast.AST:
        return ast.Pass() if isinstance(node.value, ast.Constant) else node

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.AST | None:
        return node if node.value else None

    def visit_arg(self, node: ast.arg) -> ast.AST:
        node.annotation = None
        return node

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        node.returns = None
        return self.generic_visit(node)


class _Stub(ast.NodeTransformer):
    def visit_ImportFrom(self, node: ast.ImportFrom) -> None:
        return None

    def visit_Assign(self, node: ast.Assign) -> None:
        return None

    def visit_If(self, node: ast.If) -> list[ast.stmt]:
        return node.body  # what only a type checker reads

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST | None:
        if node.name.startswith("_") and node.name != "__init__":
            return None
        node.body = node.body[:1] if ast.get_docstring(node) else [ast.Expr(ast.Constant(...))]
        return node


def runnable(source: str) -> str:
    """For the .mpy file, which has the native half's names already. A board compiles it in RAM,
    so it has no types, comments or docstrings."""
    return ast.unparse(_Runnable().visit(ast.parse(source))) + "\n"


def stub(source: str) -> str:
    return ast.unparse(_Stub().visit(ast.parse(source))) + "\n"
