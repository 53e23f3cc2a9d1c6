package dev.cutset.catalog.table;

import dev.cutset.catalog.CatalogException;
import dev.cutset.catalog.entry.TextForm;
import jakarta.persistence.PersistenceException;
import org.aopalliance.intercept.MethodInterceptor;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.core.NestedExceptionUtils;
import org.springframework.dao.DataAccessException;
import org.springframework.data.repository.core.support.RepositoryFactoryBeanSupport;
import org.springframework.transaction.support.TransactionSynchronizationManager;

/** Stands around every query, so that both databases take the same arguments and fail in the same way. */
public final class QueryGuard implements BeanPostProcessor, MethodInterceptor {
    @Override
    public Object postProcessBeforeInitialization(Object bean, String name) {
        if (bean instanceof RepositoryFactoryBeanSupport<?, ?, ?> repository) {
            repository.addRepositoryFactoryCustomizer(
                    factory -> factory.addRepositoryProxyPostProcessor((proxy, _) -> proxy.addAdvice(0, this)));
        }
        return bean;
    }

    @Override
    public @Nullable Object invoke(MethodInvocation query) throws Throwable {
        @Nullable Object[] arguments = query.getArguments();
        for (int i = 0; i < arguments.length; i++) {
            if (arguments[i] instanceof String text) {
                arguments[i] = TextForm.storable(text);
            }
        }
        try {
            return query.proceed();
        } catch (DataAccessException | PersistenceException e) {
            throw translate(e);
        }
    }

    /** Inside a write it stays as it is, so that the writer does not take it for a refusal and commit the rest. */
    static RuntimeException translate(RuntimeException failure) {
        if (TransactionSynchronizationManager.isActualTransactionActive()) {
            return failure;
        }
        String cause = NestedExceptionUtils.getMostSpecificCause(failure).getMessage();
        return new CatalogException("The catalog cannot be read: " + cause, failure);
    }
}
