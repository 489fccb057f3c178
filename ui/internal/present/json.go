package present

import (
	"bytes"
	"encoding/json"
)

// JSON writes a result as every command does: indented, with a final newline.
func JSON[T any](result T) ([]byte, error) {
	var b bytes.Buffer
	encoder := json.NewEncoder(&b)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	err := encoder.Encode(result)
	return b.Bytes(), err
}
