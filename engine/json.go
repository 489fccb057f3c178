package engine

// MarshalJSON writes the study's keys as a result's header does, with the defaults that do not depend on the design.
func (s *Study) MarshalJSON() ([]byte, error) { return s.full.MarshalJSON() }
