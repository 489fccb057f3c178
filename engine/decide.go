package engine

// Tipping shows how the conclusion depends on the prior and on each historical study.
type Tipping struct {
	// Key is the prior's main parameter, and Log says that it is best drawn on a log scale. For a kind without one the
	// power prior's a0 stands in.
	Key    string         `json:"key"`
	Log    bool           `json:"-"`
	Points []TippingPoint `json:"points"`
	// Changes holds the values of Key at which success turns to failure or back; it is empty when it never does.
	Changes []float64 `json:"changes"`
	// LeaveOneOut refits without each historical study in turn.
	LeaveOneOut []TippingPoint `json:"leave_one_out,omitempty"`
	// Finding says all this in plain words.
	Finding string `json:"finding"`
}

// TippingPoint is the fit at one Value of the parameter, or Without one study.
type TippingPoint struct {
	Value       *float64 `json:"value,omitempty"`
	Without     string   `json:"without,omitempty"`
	Effect      Summary  `json:"effect"`
	ProbBenefit float64  `json:"prob_benefit"`
	Success     bool     `json:"success"`
}

// Calibration is the result of Calibrate.
type Calibration struct {
	Header
	// Goal is "prior", "threshold" or "size".
	Goal     string     `json:"goal"`
	MaxTypeI float64    `json:"max_type1"`
	Drift    [2]float64 `json:"drift"`
	Effect   float64    `json:"effect"`
	// Findings say the result, and its limits, in plain sentences.
	Findings []string `json:"findings"`
	// Best is nil when nothing meets the cap. Its figures come from trials that the search did not see.
	Best *Candidate `json:"best,omitempty"`
	// NoBorrowing is the same trial without history, its threshold set to give Best's worst type I error.
	NoBorrowing *Candidate `json:"no_borrowing,omitempty"`
	// PatientsSaved is how many more patients a 1:1 trial without history needs for Best's power, at the study's own
	// threshold; PatientsSavedMatched is the same at Best's worst type I error.
	PatientsSaved        *int `json:"patients_saved,omitempty"`
	PatientsSavedMatched *int `json:"patients_saved_matched,omitempty"`
	// Outside is Best's worst type I error beyond the stated range of drift.
	Outside *Scenario `json:"outside,omitempty"`
	// LowerMSE is the range of drift in which Best has a lower MSE than no borrowing.
	LowerMSE *[2]float64 `json:"lower_mse,omitempty"`
	// Assurance and AverageTypeI average Best's power and type I error over the design prior.
	Assurance    *Estimate `json:"assurance,omitempty"`
	AverageTypeI *Estimate `json:"average_type1,omitempty"`
	// Frontier holds every setting that was tried, with the search's own figures.
	Frontier []Candidate `json:"frontier"`
}

// Estimate is a figure with its Monte Carlo error.
type Estimate struct {
	Value float64 `json:"value"`
	SE    float64 `json:"se"`
}

// Candidate is one setting and how it fares.
type Candidate struct {
	Name string `json:"name"`
	Kind string `json:"kind"`
	// Set holds the assignments that turn the study into this setting.
	Set        []string `json:"set"`
	Power      Estimate `json:"power"`
	WorstTypeI Estimate `json:"worst_type1"`
	WorstDrift float64  `json:"worst_drift"`
	// MeetsCap says that WorstTypeI is within the cap, and Efficient that no other has more power at less error.
	MeetsCap  bool `json:"meets_cap"`
	Efficient bool `json:"efficient"`
}

// Check is the result of Sample: an Analysis whose figures come from the sampler, with the fast answer beside it.
type Check struct {
	Analysis
	MCMC Comparison `json:"mcmc"`

	draws []namedDraws
}

type namedDraws struct {
	name   string
	values []float64
}

// Comparison holds the sampler against the fast path.
type Comparison struct {
	Chains    int  `json:"chains"`
	Draws     int  `json:"draws"`
	Converged bool `json:"converged"`
	Agree     bool `json:"agree"`
	// Verdict says plainly whether they agree, or that the sampler has not converged.
	Verdict    string     `json:"verdict"`
	Quantities []Compared `json:"quantities"`
}

// Compared is one quantity by both methods. Name is its path in the JSON, such as "covariates.age".
type Compared struct {
	Name    string  `json:"name"`
	Sampler Summary `json:"sampler"`
	Fast    Summary `json:"fast"`
	// SE holds the Monte Carlo errors of Sampler.
	SE    Summary `json:"se"`
	RHat  float64 `json:"rhat"`
	ESS   float64 `json:"ess"`
	Agree bool    `json:"agree"`
}
