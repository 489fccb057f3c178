package cache

import (
	"errors"
	"testing"
)

func TestTheLeastRecentlyUsedGoesFirst(t *testing.T) {
	c := New[string](10, func(cost int) int { return cost })
	c.Put("a", 4)
	c.Put("b", 4)
	c.Get("a")
	c.Put("c", 4)
	for key, want := range map[string]bool{"a": true, "b": false, "c": true} {
		if _, found := c.Get(key); found != want {
			t.Errorf("%s: found is %t", key, found)
		}
	}
	if c.Put("too large", 11); c.spent > 10 {
		t.Errorf("%d of 10 are spent", c.spent)
	}
}

func TestErrorsAreNotRemembered(t *testing.T) {
	c, cancelled := New[string, int](10, nil), errors.New("cancelled")
	if _, err := c.Do("a", func() (int, error) { return 1, cancelled }); !errors.Is(err, cancelled) {
		t.Errorf("got %v", err)
	}
	if first, second := c.Memo("a", func() int { return 2 }), c.Memo("a", func() int { return 3 }); first != 2 || second != 2 {
		t.Errorf("got %d and %d, want 2 twice", first, second)
	}
}
