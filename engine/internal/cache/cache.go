// Package cache remembers results within a bound on memory.
package cache

import (
	"container/list"
	"sync"
)

// Cache drops its least recently used entries once their cost passes a limit. It is safe for concurrent use.
// A nil Cache remembers nothing.
type Cache[K comparable, V any] struct {
	limit int
	cost  func(V) int

	mu      sync.Mutex
	spent   int
	entries map[K]*list.Element
	byUse   list.List
}

type entry[K comparable, V any] struct {
	key   K
	value V
	cost  int
}

// New makes a cache; with a nil cost each entry costs 1.
func New[K comparable, V any](limit int, cost func(V) int) *Cache[K, V] {
	if cost == nil {
		cost = func(V) int { return 1 }
	}
	return &Cache[K, V]{limit: limit, cost: cost, entries: map[K]*list.Element{}}
}

// Get looks a key up.
func (c *Cache[K, V]) Get(key K) (value V, found bool) {
	if c == nil {
		return value, false
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	element, found := c.entries[key]
	if !found {
		return value, false
	}
	c.byUse.MoveToFront(element)
	return element.Value.(entry[K, V]).value, true
}

// Put stores a value, unless the key has one.
func (c *Cache[K, V]) Put(key K, value V) {
	if c == nil {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if _, found := c.entries[key]; found {
		return
	}
	added := entry[K, V]{key, value, c.cost(value)}
	c.entries[key] = c.byUse.PushFront(added)
	for c.spent += added.cost; c.spent > c.limit; {
		oldest := c.byUse.Remove(c.byUse.Back()).(entry[K, V])
		delete(c.entries, oldest.key)
		c.spent -= oldest.cost
	}
}

// Do returns the key's value, computing it if need be. Errors are not remembered.
// Two callers may compute the same value at once, so compute must be a pure function of the key.
func (c *Cache[K, V]) Do(key K, compute func() (V, error)) (V, error) {
	if value, found := c.Get(key); found {
		return value, nil
	}
	value, err := compute()
	if err == nil {
		c.Put(key, value)
	}
	return value, err
}

// Memo is Do for a computation that cannot fail.
func (c *Cache[K, V]) Memo(key K, compute func() V) V {
	value, _ := c.Do(key, func() (V, error) { return compute(), nil })
	return value
}
