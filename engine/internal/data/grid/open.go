package grid

// Part is one table of a file: a sheet of a workbook, a member of a transport file, or the whole of any other file.
type Part struct {
	// Name is empty in a format that holds one table only.
	Name string
	// Load reads the table, stopping after the given number of rows if that is positive.
	Load func(rows int) (*Grid, error)
}

// HeaderScore counts the cells of a row that are known column names.
type HeaderScore func(cells []string) int

// Open recognises the format from the content, whatever the file is called, and lists its tables.
func Open(content string, score HeaderScore) ([]Part, error) {
	text, encoding, err := decode(content)
	if err != nil {
		return nil, err
	}
	return []Part{{Load: func(rows int) (*Grid, error) { return readDelimited(text, encoding, score, rows) }}}, nil
}
