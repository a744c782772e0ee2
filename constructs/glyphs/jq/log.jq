def details($verdict): {};
