"""What Minibex refuses. In each case, @ marks the place that the error must name."""

import warnings

import pytest

import ogcore as og
from support.reading import read_text

HEAD = "constants c = 2; function f(a) return a end\nvariables x, y, v[3], A[2][2];\nconstraints\n"

ITEMS = [
    ("x^y@^2 = 0", r"a\^b\^c is ambiguous: add parentheses"),
    ("x**-y@**2 = 0", "ambiguous"),
    ("x^y@² = 0", "ambiguous"),
    ("x/@-y*2 = 0", r"a/-b\*c is ambiguous: add parentheses"),
    ("x/@+y^2/2 = 0", "ambiguous"),
    ("x/@- -(y)*2 = 0", "ambiguous"),
    ("x^@-2*y = 0", r"a\^-b\*c is ambiguous"),
    ("v*@-v*v = v", r"a\*-b\*c is ambiguous"),
    ("x = 1@\0", r"\\x00"),
    ("(t = x@; t = y", r"expected '\)'"),
    ("@; x = 1", "not ';'"),
    ("x = 2@j", "real and imaginary parts"),
    ("x = @where(x > 0, 1)", "a condition and two values"),
    ("x = @log3(y)", r"write log\(x\)/log\(3\)"),
    ("x = @mod(y, 2)", r"Write x - y\*floor"),
    ("@t == x", "unknown name 't'"),
    ("t = @t + 1", "unknown name 't'"),
    ("for i=1:1; t = x; end x = @t", "unknown name 't'"),
    ("for i=1:1; x = 1; end x = @i", "unknown name 'i'"),
    ("2@x = 1", r"2\*x"),
    ("y = 2@(x + 1)", r"2\*x"),
    ("y = c(@x + 1)", r"constant integer.*2\*x"),
    ("y = x(@2)", r"outside 1 to 1.*2\*x"),
    ("x = 0@,5", "decimal comma"),
    ("(0,5)*x @= 0", "shapes differ.*decimal comma"),
    ("x@^(0,5) = 0", "decimal comma"),
    ("x = @exp(1,5)", "decimal comma"),
    ("x in [0,5@,1,5]", "two bounds.*decimal comma"),
    ("x in [0@;1]", "separated by ','"),
    ("x = 1@, y = 2", "expected ';'"),
    ("x = 1;@; y = 2", "not ';'"),
    ("x = 1\n@y = 2", "';' or an operator is missing"),
    ("x = 1\n-y @= 2", "chained"),
    ("0 <= x @<= 1", "chained"),
    ("x @!= 1", "not equal"),
    ("x + 1@;", "a relation"),
    ("@(x + 1; y = 2", "never closed"),
    ("x = @sine(y)", "Did you mean 'sin'"),
    ("x = 2*@yy", "Did you mean 'y'"),
    ("@fro i=1:2; x = i; end", "Did you mean 'for'"),
    ("x = @sinc(y)", "'sinc' is an add-on"),
    ("x = @trace(A)", "'trace' is an add-on"),
    ("x = @integer(y)", "constraint of its own"),
    ("x = @sin", "parentheses"),
    ("x = @f", "parentheses"),
    ("x = @f(x, y)", "takes 1 argument"),
    ("x = @f(v)", "shapes differ"),
    ("x = @sin(v)", "a scalar is needed"),
    ("x @= oo", "bound of an interval"),
    ("x in [0, @inf]", "written 'oo'"),
    ("x in @[oo, oo]", "empty"),
    ("x in @[0.30000000000000000001, 0.3]", "empty"),
    ("x in @<0, -1>", "empty"),
    ("x in @y", "depends on y"),
    ("x = @mid([0, oo])", "no midpoint"),
    ("x = @#7ff8000000000000", "not a number"),
    ("x = @#12345678901234567", "16 hexadecimal"),
    ("v(@0) = 0", "outside 1 to 3"),
    ("v(@4) = 0", "outside 1 to 3"),
    ("v[@3] = 0", "outside 0 to 2"),
    ("v(@-1) = 0", "outside"),
    ("v(@1.5) = 0", "constant integer"),
    ("v(@3:2) = 0", "is empty"),
    ("A[0@,0] = 0", r"not A\[i,j\]"),
    ("v @= 0", "a column of 3 and a scalar"),
    ("v @= v'", "a column of 3 and a row of 3"),
    ("v @+ 1 = v", "cannot add"),
    ("A@*v = v", "cannot multiply a 2 by 2 matrix and a column of 3"),
    ("1@/v = v", "cannot divide"),
    ("(x, y@; x) = v", "cannot share"),
    ("@(v, x) = v", "cannot join"),
    ("x = sum(i=@2:1, y)", "no terms"),
    ("x = sum(@y=1:2, y)", "already declared"),
    ("for i=@1:x; end", "constant integer"),
    ("for i=1:2 @x = i; end", "expected ';'"),
    ("x = @diff(y, 2*x)", "must be variables"),
    ("x = @diff(A, x)", "not a matrix"),
    ("x = 1; @/* y = 2;", "never closed"),
    ("x = 1; end @y = 2;", "after the last 'end'"),
    ("x = @\x07", r"'\\x07'"),
    ("x = 1 @\u202e", r"\\u202e"),
]

FILES = [
    ("function f(a) t = a; @t = 1; return t end variables x; minimize x", "defined twice"),
    ("@Varaibles\nx; minimize x", "Did you mean 'variables'"),
    ("constants c = 1;\n@Varaibles\nx; minimize x", "Did you mean 'variables'"),
    ("variables x;\n@Constriants\n(x) = 1; end", "Did you mean 'constraints'"),
    ("variables x; @minimise x", "Did you mean 'minimize'"),
    ("variables x; @maximize x", "no 'maximize'"),
    ("variables x;@", "'constraints' or 'minimize'"),
    ("variables x; minimize x; @x = 1; end", "expected 'constraints'"),
    ("variables x[2]; minimize @x", "a scalar is needed"),
    ("variables @constraints end", "a new name"),
    ("variables x, @x; minimize x", "already declared"),
    ("constants x = 1; variables @x; minimize x", "already declared"),
    ("constants a = 1@, b = 2; variables x; minimize x", "expected ';'"),
    ("variables x @= 1; minimize x", "follows 'in'"),
    ("variables x in @(0,1); minimize x", "shapes differ"),
    ("variables x in @[1,0]; minimize x", "empty"),
    ("variables x in @sqrt(-1); minimize x", "undefined"),
    ("variables x, y in [0,@x]; minimize x", "depends on x"),
    ("variables x[3] in @([0,1];[2,3]); minimize 1", "shapes differ"),
    ("variables x[@0]; minimize 1", "at least 1"),
    ("variables x[@1.5]; minimize 1", "constant integer"),
    ("variables x[2][2]@[2]; minimize 1", "two dimensions"),
    ("function f(a) return @f(a) end variables x; minimize x", "cannot call itself"),
    ("function f(a) @a = 1; return a end variables x; minimize x", "already declared"),
    ("function f(@) return 1 end variables x; minimize x", "a new name"),
    ("function f(a) @end variables x; minimize x", "'return'"),
    ("variables x; function f(a) return @x end minimize x", "cannot see the variable 'x'"),
    ("variables x; constraints x = 1@", "ends where ';'"),
    ("variables x; constraints @for i=1:2; x = 1;", "inside this loop"),
    ("variables x; constraints @for i=1:0; x = 1;", "inside this loop"),
]


@pytest.mark.parametrize(("marked", "message"), [(f"{HEAD}{item} end", message) for item, message in ITEMS] + FILES)
def test_refusals(marked, message):
    before, _, after = marked.partition("@")
    with pytest.raises(og.ParseError, match=message) as caught:
        read_text(before + after)
    assert (caught.value.line, caught.value.column) == (before.count("\n") + 1, len(before) - before.rfind("\n"))
    assert str(caught.value).replace("\n", "").isprintable()


def test_the_whole_message(tmp_path):
    path = tmp_path / "typo.bch"
    path.write_bytes(b"/* two\r\nlines */ Variables\r\nalpha;\r\nConstraints\r\n\t2*alpah = 1; // caf\xe9\r\nend")
    with pytest.raises(og.ParseError) as caught:
        og.read(path)
    assert str(caught.value).splitlines() == [
        f"{path}, line 5, column 4: unknown name 'alpah'. Did you mean 'alpha'?",
        r"     2*alpah = 1; // caf\xe9",
        "       ^",
    ]


def test_no_cut_goes_unnoticed():
    text = HEAD + "x + 12.5 = f(y); /* note */ for i=1:2; v(i) <= 10; end; x in [0,1]; // note\nend"
    for length in range(len(text)):
        with warnings.catch_warnings(), pytest.raises((og.ParseError, UserWarning)):
            warnings.simplefilter("error")
            read_text(text[:length])
