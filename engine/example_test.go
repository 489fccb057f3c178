package engine_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/borrowlab/borrowlab/engine"
)

func ExampleFit() {
	study, err := engine.Load("colorectal") // synthetic patients
	if err != nil {
		log.Fatal(err)
	}
	for _, kind := range []string{"none", "gamma", "pooled"} {
		variant, err := study.With("prior.kind=" + kind)
		if err != nil {
			log.Fatal(err)
		}
		fit, err := engine.Fit(context.Background(), variant)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%s: hazard ratio %.2f, success %t\n", kind, math.Exp(fit.Effect.Mean), *fit.Success)
	}
	// Output:
	// none: hazard ratio 1.00, success false
	// gamma: hazard ratio 0.74, success false
	// pooled: hazard ratio 0.67, success true
}

func ExampleSimulate() {
	study, err := engine.Load("adaptive", "design.interim=0", "simulation.scenarios=[[0, 0], [0.3, 0], [0, 0.39]]")
	if err != nil {
		log.Fatal(err)
	}
	result, err := engine.Simulate(context.Background(), study, engine.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, s := range result.Scenarios {
		fmt.Printf("drift %g, effect %g: success %.2f\n", s.Drift, s.Effect, s.Success)
	}
	// Output:
	// drift 0, effect 0: success 0.09
	// drift 0.3, effect 0: success 0.22
	// drift 0, effect 0.39: success 0.90
}

func ExampleCalibrate() {
	study, err := engine.Load("spondylitis", "calibrate.max_type1=0.05", "calibrate.drift=0.1")
	if err != nil {
		log.Fatal(err)
	}
	result, err := engine.Calibrate(context.Background(), study, engine.Options{})
	if err != nil || result.Best == nil {
		log.Fatal("nothing meets the cap: ", err)
	}
	fmt.Println(result.Best.WorstTypeI.Value <= 0.05, result.Best.Power.Value > result.NoBorrowing.Power.Value)
	// Output: true true
}

func ExampleRunner() {
	study, err := engine.Load("colorectal")
	if err != nil {
		log.Fatal(err)
	}
	runner := engine.NewRunner(0)
	defer runner.Close()
	runner.Submit(engine.Request{Study: study, Parts: engine.PartCurves})
	for snapshot := range runner.Updates() { // first the fit, then ever more trials
		if snapshot.Settled {
			fmt.Println(len(snapshot.Own.Curves.Null), "drifts,", snapshot.Own.Curves.Done, "trials each")
			break
		}
	}
	// Output: 11 drifts, 2000 trials each
}
