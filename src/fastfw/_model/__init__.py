"""The paper's template: minimize E f(x, xi) over a domain, subject to A(xi) x in b(xi)."""
