package dev.cutset.catalog.table;

import jakarta.persistence.EntityManagerFactory;
import jakarta.persistence.PersistenceException;
import java.sql.Connection;
import org.aopalliance.intercept.MethodInterceptor;
import org.aopalliance.intercept.MethodInvocation;
import org.hibernate.Session;
import org.hibernate.SessionFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.dao.DataAccessException;
import org.springframework.data.repository.core.support.RepositoryFactoryBeanSupport;
import org.springframework.orm.jpa.EntityManagerHolder;
import org.springframework.transaction.support.TransactionSynchronizationManager;

/**
 * Stands around every JPA query, so that it behaves like those of {@link CatalogDatabase}. Inside a transaction the
 * query runs after a flush and with an entity manager of its own, so Hibernate has no old entity to answer with.
 */
public record QueryGuard(BeanFactory beans) implements BeanPostProcessor {
    @Override
    public Object postProcessBeforeInitialization(Object bean, String name) {
        if (bean instanceof RepositoryFactoryBeanSupport<?, ?, ?> repository) {
            GuardedQuery guard =
                    new GuardedQuery(beans.getBean(CatalogDatabase.class), beans.getBean(EntityManagerFactory.class));
            repository.addRepositoryFactoryCustomizer(
                    factory -> factory.addRepositoryProxyPostProcessor((proxy, _) -> proxy.addAdvice(0, guard)));
        }
        return bean;
    }

    private record GuardedQuery(CatalogDatabase database, EntityManagerFactory jpa) implements MethodInterceptor {
        @Override
        public @Nullable Object invoke(MethodInvocation query) throws Throwable {
            CatalogDatabase.makeStorable(query.getArguments());
            BatchOverlay batch = database.batchIfOpen();
            try {
                return batch == null ? query.proceed() : runOn(batch.flushedConnection(), query);
            } catch (DataAccessException | PersistenceException e) {
                throw database.failedQuery(e);
            }
        }

        private @Nullable Object runOn(Connection connection, MethodInvocation query) throws Throwable {
            try (Session entities = jpa.unwrap(SessionFactory.class)
                    .withOptions()
                    .connection(connection)
                    .openSession()) {
                EntityManagerHolder holder = new EntityManagerHolder(entities);
                holder.setSynchronizedWithTransaction(true);
                TransactionSynchronizationManager.bindResource(jpa, holder);
                try {
                    return query.proceed();
                } finally {
                    TransactionSynchronizationManager.unbindResource(jpa);
                }
            }
        }
    }
}
