# Makes the C jq answer as gojq does.

# jq's own functions, for the definitions below that take their names.
def c_add: add;
def c_flatten: flatten;
def c_flatten($depth): flatten($depth);
def c_to_entries: to_entries;
def c_tostring: tostring;
def c_tojson: tojson;
def c_tonumber: tonumber;
def c_fromjson: fromjson;
def c_reverse: reverse;
def c_indices($part): indices($part);
def c_range($from; $to; $by): range($from; $to; $by);
def c_join($separator): join($separator);
def c_test($p; $f): test($p; $f);
def c_match($p; $f): match($p; $f);
def c_capture($p; $f): capture($p; $f);
def c_scan($p): scan($p);
def c_splits($p): splits($p);
def c_sub($p; text; $f): sub($p; text; $f);

# Ends the run in a way that no `try` can catch.
def _refuse($what): {refuse: $what} | halt_error;

# gojq keeps no order of insertion: it walks and prints an object by its sorted keys.
def _each: if type == "object" then .[keys[]] else .[] end;
def _items: if type == "object" then [.[keys[]]] end;
def _descendants: recurse(_each?);
def _printable:
  if type == "object" then . as $all | reduce keys[] as $key ({}; .[$key] = ($all[$key] | _printable))
  elif type == "array" then map(_printable)
  elif type == "number" and (isnan or fabs > 1e15 or (fabs < 0.001 and tojson != "0")) then _refuse("printing the number \(.)")
  end;

def map(f): [_each | f];
def add: _items | c_add;
def any(f): any(_each; f);
def all(f): all(_each; f);
def flatten: _items | c_flatten;
def flatten($depth): _items | c_flatten($depth);
def recurse: _descendants;
def paths: path(_descendants) | select(. != []);
def paths(f): path(_descendants | select(f)) | select(. != []);
def to_entries: c_to_entries | sort_by(.key);
def from_entries:
  reduce _each as $entry ({};
    . + {($entry | first(.["key", "Key", "name", "Name"] | select(.)) // null): $entry[if $entry | has("value") then "value" else "Value" end]});
def with_entries(f): to_entries | map(f) | from_entries;
def INDEX(f): INDEX(_each; f);
def tostring: _printable | c_tostring;
def tojson: _printable | c_tojson;
def join($separator): _items | _printable | c_join($separator);

# Where one takes a type that the other does not.
def _at($key): if type == "string" and ($key | type) == "number" then _refuse("an index into a string") else .[$key] end;
def _needs($kind): if type != $kind then error("\(type) where \($kind) is needed") end;
def _nonempty(f): [f] | if . == [] then _refuse("a foreach whose update gives nothing") else .[] end;
def first: _at(0);
def last: _at(-1);
def reverse: _needs("array") | c_reverse;
def range($from; $to; $by): ([$from, $to, $by] | map(_needs("number"))) as $_ | c_range($from; $to; $by);
def indices($part): if . == null then . elif type == "string" then c_indices($part) else _needs("array") | c_indices($part) end;
def index($part): indices($part) | first;
def rindex($part): indices($part) | last;

# The two read unusual spellings of numbers, and broken JSON, differently.
def tonumber:
  if type != "string" then c_tonumber
  elif test("\\A(?!-0+\\z)-?[0-9]{1,15}(\\.[0-9]{0,14}[1-9])?\\z") then c_tonumber * 1
  elif test("[0-9]|nan|inf"; "i") then _refuse("tonumber on \(tojson)")
  else error("\(tojson) is not a number")
  end;
def fromjson:
  c_fromjson as $value
  | "\"(?:[^\"\\\\\\x00-\\x1f]++|\\\\.)*+\"" as $string
  | "-?(?:0|[1-9][0-9]{0,14})(?:\\.[0-9]{0,14}[1-9])?(?![0-9.eE])" as $number
  | if test("\\A(?:[\\]\\[{}:, \\t\\r\\n]|true|false|null|\($string)|\($number))*+\\z") then $value
    else _refuse("fromjson on an unusual number")
    end;

def _text: _printable | @text;
def _json: _printable | @json;
def _base64: _printable | @base64;
def _base64d:
  tostring | (@base64d? // "") as $text
  | if ($text | @base64) as $again | $again == . or $again == . + "=" or $again == . + "==" then $text
    else _refuse("@base64d on what is not base64 of UTF-8")
    end;
def _uri: _printable | @uri;
def _html: tostring | if explode | any(. == 0) then _refuse("@html on a NUL") else @html end;
def _sh: _printable | @sh;
def _csv: _printable | @csv;
def _tsv: _printable | @tsv;

# Patterns are Go's. One that $_patterns does not hold yet ends the run, which starts again with its translation.
def _go($pattern; $flags):
  ($flags // "") as $flags
  | if type != "string" or ($pattern | type) != "string" or ($flags | type) != "string" then
      error("\(type) cannot be matched: the input, pattern and flags must be text")
    end
  | ($_patterns["\($flags)/\($pattern)"] // ({pattern: $pattern, flags: $flags} | halt_error)) as $go
  | if $go.error then error($go.error)
    elif $flags | contains("g") | not then [$go.source, null]
    elif $go.mayBeEmpty and any(match($go.source; "g"); .length == 0) then _refuse("repeated empty matches of \($pattern | tojson)")
    else [$go.source, "g"]
    end;

def test($pattern; $flags): _go($pattern; $flags) as [$p, $f] | c_test($p; $f);
def match($pattern; $flags): _go($pattern; $flags) as [$p, $f] | c_match($p; $f);
def capture($pattern; $flags): _go($pattern; $flags) as [$p, $f] | c_capture($p; $f);
def scan($pattern; $flags): _go($pattern; $flags + "g") as [$p] | c_scan($p);
def splits($pattern; $flags): _go($pattern; $flags + "g") as [$p] | c_splits($p);
def sub($pattern; text; $flags): _go($pattern; $flags) as [$p, $f] | c_sub($p; text; $f // "");
def gsub($pattern; text; $flags): sub($pattern; text; $flags + "g");
def split($pattern; $flags): [splits($pattern; $flags)];

def _pair: if type == "array" then . else [.] end;
def test($pattern): ($pattern | _pair) as [$p, $f] | test($p; $f);
def match($pattern): ($pattern | _pair) as [$p, $f] | match($p; $f);
def capture($pattern): ($pattern | _pair) as [$p, $f] | capture($p; $f);
def scan($pattern): scan($pattern; null);
def splits($pattern): splits($pattern; null);
def sub($pattern; text): sub($pattern; text; null);
def gsub($pattern; text): sub($pattern; text; "g");
