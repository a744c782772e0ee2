def details($verdict):
  {dispatch: {from: "\(.repository)@\(.ref[:400])", glyphs_csv: ($verdict.forwarded | join(",")), rekor}};
